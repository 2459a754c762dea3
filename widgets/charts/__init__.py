"""Charts that paint themselves, as vectors, on a widget or on a page of a report."""
