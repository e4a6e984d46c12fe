-- Documents that people enter. A row of `documents` says who entered or withdrew one, and when.

CREATE TABLE documents (
  id INTEGER PRIMARY KEY,
  time INTEGER NOT NULL,
  author TEXT NOT NULL,
  number TEXT NOT NULL,
  note TEXT NOT NULL
);

CREATE TABLE acts (
  id INTEGER PRIMARY KEY,
  point INTEGER NOT NULL REFERENCES points,
  kind INTEGER NOT NULL,
  at INTEGER NOT NULL,
  until INTEGER,
  reading INTEGER,
  last_check INTEGER,
  check_due INTEGER,
  entered INTEGER NOT NULL REFERENCES documents,
  withdrawn INTEGER REFERENCES documents
);

CREATE TABLE replacements (
  id INTEGER PRIMARY KEY,
  meter INTEGER NOT NULL REFERENCES meters,
  at INTEGER NOT NULL,
  new_meter INTEGER NOT NULL,
  ct TEXT,  -- null: as before
  vt TEXT,
  closing0 INTEGER, closing1 INTEGER, closing2 INTEGER, closing3 INTEGER,
  opening0 INTEGER, opening1 INTEGER, opening2 INTEGER, opening3 INTEGER,
  entered INTEGER NOT NULL REFERENCES documents,
  withdrawn INTEGER REFERENCES documents
);

-- Expiries that have happened. They stay when the configuration gets a new date.
CREATE TABLE lapses (
  meter INTEGER NOT NULL REFERENCES meters,
  part TEXT NOT NULL,
  since INTEGER NOT NULL,
  until INTEGER,
  PRIMARY KEY (meter, part, since)
) WITHOUT ROWID;

-- Commands from the centre that have run, so that one delivered twice runs once.
CREATE TABLE remote_commands (
  id TEXT PRIMARY KEY,
  time INTEGER NOT NULL,
  succeeded INTEGER NOT NULL,
  answer TEXT NOT NULL
) WITHOUT ROWID;

-- Imported production calendars: the days that depart from a five-day week.
CREATE TABLE calendar_days (
  day INTEGER PRIMARY KEY,
  year INTEGER NOT NULL,
  working INTEGER NOT NULL
);
