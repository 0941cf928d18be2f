# Generated from src/rust/src by dev/document: do not edit by hand.
rs_job_poll <- function(job, seconds) .Call(wrap__rs_job_poll, job, seconds)
rs_job_stop <- function(job) .Call(wrap__rs_job_stop, job)
