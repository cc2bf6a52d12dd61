"""The interface that `import degreedesk` offers: the service's own requests and answers, with nothing stored."""
