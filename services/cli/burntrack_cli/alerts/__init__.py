"""`burntrack notify`: tell mail, chat or a webhook what the event feed and the status say."""
