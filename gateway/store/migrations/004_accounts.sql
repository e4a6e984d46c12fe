-- Who may log in to the web console.
CREATE TABLE accounts (
  name TEXT PRIMARY KEY,
  role TEXT NOT NULL,
  hash TEXT NOT NULL,      -- empty once a one-time password is spent
  one_time_until INTEGER,  -- null for a lasting password
  stamp TEXT NOT NULL      -- new with each password; a session ends when it differs
) STRICT, WITHOUT ROWID;
