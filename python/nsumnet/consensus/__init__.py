"""What size do all the sources together support?"""
