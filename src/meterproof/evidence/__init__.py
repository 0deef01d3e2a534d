"""Evidence for a dispute: a job under other readings, another party's figure, and records that replay."""
