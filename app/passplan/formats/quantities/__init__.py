"""The one reader of what people type for a quantity. A ValueError has words for the user."""
