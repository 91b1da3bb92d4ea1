"""How many people does each respondent know?"""
