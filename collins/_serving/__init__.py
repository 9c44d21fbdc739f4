"""`collins serve`. The `server` listens, and the `application` hands each request to its route."""
