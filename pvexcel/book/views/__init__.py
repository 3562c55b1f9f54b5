"""What each output sheet shows: results in, pages out."""
