-- One row per text by which any binding plan has known an enterprise or a good.
select distinct * from new_spellings
