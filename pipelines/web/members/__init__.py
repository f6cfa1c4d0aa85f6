"""The members' pages. They face strangers, and take the member from its link alone."""
