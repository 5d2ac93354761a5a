"""The parts of a drafted scenario: each fits what the survey can tell and assumes the rest."""
