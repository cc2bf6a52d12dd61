"""What the features that price share: loading their data, answering at once or by a job, and storing."""
