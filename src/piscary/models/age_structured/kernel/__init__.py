"""The compiled inner loops. They work in arrays that ``layout`` declares and Python fills."""
