SELECT source, target, weight FROM trimmed
