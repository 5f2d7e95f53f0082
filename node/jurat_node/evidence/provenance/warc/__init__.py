"""Reading captures of web pages, whoever made them."""
