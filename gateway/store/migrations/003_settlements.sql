-- Prices and settlements. A period is text, as in 2026-04; documents and inputs are JSON.

CREATE TABLE price_lists (
  id INTEGER PRIMARY KEY,
  period TEXT NOT NULL,
  contract TEXT NOT NULL,  -- empty: for every contract
  time INTEGER NOT NULL,
  author TEXT NOT NULL,
  content TEXT NOT NULL
);
CREATE INDEX price_lists_by_period ON price_lists (period, contract);

-- No row is ever changed: a later document stands beside the earlier ones.
CREATE TABLE settlements (
  id INTEGER PRIMARY KEY,
  contract TEXT NOT NULL,
  period TEXT NOT NULL,
  number INTEGER NOT NULL,
  kind INTEGER NOT NULL,
  time INTEGER NOT NULL,
  author TEXT NOT NULL,
  volume INTEGER NOT NULL,
  cost INTEGER,  -- kopecks, without VAT
  last_price_list INTEGER NOT NULL,  -- the newest one that was stored when it was made
  report TEXT NOT NULL,
  input TEXT,  -- all but the points' hours; null for a provisional one
  UNIQUE (contract, period, number)
);

CREATE TABLE frozen_points (
  settlement INTEGER NOT NULL REFERENCES settlements,
  point TEXT NOT NULL,
  true_up_applied INTEGER NOT NULL,
  input TEXT NOT NULL,
  UNIQUE (settlement, point)
);

-- Points of closed months that late readings can still bear on, as they were last looked at.
CREATE TABLE watched_points (
  contract TEXT NOT NULL,
  period TEXT NOT NULL,
  point TEXT NOT NULL,
  revisions INTEGER NOT NULL,  -- how many its hours have had
  readings TEXT NOT NULL,
  PRIMARY KEY (contract, period, point)
) WITHOUT ROWID;

CREATE TABLE true_ups (
  id INTEGER PRIMARY KEY,
  contract TEXT NOT NULL,
  point TEXT NOT NULL,
  closed TEXT NOT NULL,  -- the month that the readings are about
  due TEXT NOT NULL,  -- the month in which they arrived
  energy INTEGER NOT NULL
);
CREATE INDEX true_ups_by_contract ON true_ups (contract);

-- What the daily folder last got for each day.
CREATE TABLE exported_days (day INTEGER PRIMARY KEY, digest INTEGER NOT NULL);

-- Every revised hour is queued, so this keeps the earliest one until the daemon has seen to it.
CREATE TRIGGER note_revised_hours AFTER INSERT ON queue WHEN new.kind = 0
BEGIN
  INSERT INTO facts VALUES ('revised_from', new.since)
  ON CONFLICT (name) DO UPDATE SET value = excluded.value WHERE excluded.value < value;
END;
