-- Times are seconds, and hours are hours, since 1970 in UTC. A reading is in millionths of a Wh as
-- the meter shows it; an hour is in Wh on the primary side. Columns 0-3 are the four channels.
-- In `registers`, `intervals` and `restated`, a negative reading is minus a count of tenths of a Wh.

CREATE TABLE facts (name TEXT PRIMARY KEY, value NOT NULL) WITHOUT ROWID;
-- A migration that older releases cannot live with raises this to its own number.
INSERT INTO facts VALUES ('oldest_reader', 1);

CREATE TABLE meters (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL UNIQUE,
  first_ct TEXT NOT NULL,  -- before any replacement
  first_vt TEXT NOT NULL,
  configured_ct TEXT NOT NULL,  -- as last seen in the configuration
  configured_vt TEXT NOT NULL,
  serial TEXT,
  swapped_after INTEGER NOT NULL DEFAULT 0,  -- the serial number last changed between these times
  swapped_by INTEGER NOT NULL DEFAULT 0,
  register_channels INTEGER NOT NULL DEFAULT 0,  -- a bit for each channel that has data
  interval_channels INTEGER NOT NULL DEFAULT 0,
  files_end INTEGER NOT NULL DEFAULT 0  -- where the latest imported data ends
);

CREATE TABLE latest_polls (meter INTEGER PRIMARY KEY REFERENCES meters, poll TEXT NOT NULL);

CREATE TABLE registers (
  meter INTEGER NOT NULL,
  time INTEGER NOT NULL,
  source INTEGER NOT NULL,
  shown0 INTEGER, shown1 INTEGER, shown2 INTEGER, shown3 INTEGER,
  offset0 INTEGER NOT NULL, offset1 INTEGER NOT NULL,
  offset2 INTEGER NOT NULL, offset3 INTEGER NOT NULL,
  verdicts INTEGER NOT NULL,  -- four bits a channel
  marks INTEGER NOT NULL,
  on_schedule INTEGER NOT NULL,
  PRIMARY KEY (meter, time, source)
) WITHOUT ROWID;

CREATE TABLE zone_registers (
  meter INTEGER NOT NULL,
  zone TEXT NOT NULL,
  time INTEGER NOT NULL,
  shown INTEGER NOT NULL,
  PRIMARY KEY (meter, zone, time)
) WITHOUT ROWID;

CREATE TABLE intervals (
  meter INTEGER NOT NULL,
  start INTEGER NOT NULL,
  minutes INTEGER NOT NULL,
  source INTEGER NOT NULL,
  is_primary INTEGER NOT NULL,
  energy0 INTEGER, energy1 INTEGER, energy2 INTEGER, energy3 INTEGER,
  rejected INTEGER NOT NULL,  -- a bit a channel
  marks INTEGER NOT NULL,
  PRIMARY KEY (meter, start, minutes, source, is_primary)
) WITHOUT ROWID;

-- A reading is never lost: one that the same source restates moves here.
CREATE TABLE restated (
  meter INTEGER NOT NULL,
  time INTEGER NOT NULL,
  minutes INTEGER,  -- null for a register
  source INTEGER NOT NULL,
  zone TEXT,
  value0 INTEGER, value1 INTEGER, value2 INTEGER, value3 INTEGER
);

CREATE TRIGGER keep_restated_interval AFTER UPDATE ON intervals
WHEN old.energy0 <> new.energy0 OR old.energy1 <> new.energy1
  OR old.energy2 <> new.energy2 OR old.energy3 <> new.energy3
BEGIN
  INSERT INTO restated VALUES (old.meter, old.start, old.minutes, old.source, NULL,
    old.energy0, old.energy1, old.energy2, old.energy3);
END;

CREATE TRIGGER keep_restated_register AFTER UPDATE ON registers
WHEN old.shown0 <> new.shown0 OR old.shown1 <> new.shown1
  OR old.shown2 <> new.shown2 OR old.shown3 <> new.shown3
BEGIN
  INSERT INTO restated VALUES (old.meter, old.time, NULL, old.source, NULL,
    old.shown0, old.shown1, old.shown2, old.shown3);
END;

CREATE TRIGGER keep_restated_zone_register AFTER UPDATE ON zone_registers
WHEN old.shown <> new.shown
BEGIN
  INSERT INTO restated VALUES (old.meter, old.time, NULL, 1, old.zone, old.shown, NULL, NULL, NULL);
END;

CREATE TABLE breaks (
  meter INTEGER NOT NULL,
  source INTEGER NOT NULL,
  channel INTEGER NOT NULL,
  first_after INTEGER NOT NULL,
  last_before INTEGER NOT NULL,
  PRIMARY KEY (meter, source, channel, first_after)
) WITHOUT ROWID;

CREATE TABLE clock_changes (
  meter INTEGER NOT NULL,
  time INTEGER NOT NULL,
  PRIMARY KEY (meter, time)
) WITHOUT ROWID;

-- Hours of a meter's stored profile that catch-up has had its try at.
CREATE TABLE tried (
  meter INTEGER NOT NULL,
  since INTEGER NOT NULL,
  until INTEGER NOT NULL,
  PRIMARY KEY (meter, since)
) WITHOUT ROWID;

-- Polls made while the clock was not trusted, by milliseconds since the boot.
CREATE TABLE undated_polls (
  id INTEGER PRIMARY KEY,
  boot TEXT NOT NULL,
  uptime INTEGER NOT NULL,
  meter INTEGER NOT NULL,
  serial TEXT,
  shown0 INTEGER, shown1 INTEGER, shown2 INTEGER, shown3 INTEGER
);

CREATE TABLE points (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL UNIQUE,
  meter INTEGER REFERENCES meters,
  terms TEXT NOT NULL DEFAULT '',  -- a digest of all that its hours were derived under
  fresh_until INTEGER NOT NULL DEFAULT 0,  -- later hours may not agree with the readings yet
  stale_cause TEXT NOT NULL DEFAULT '',
  pruned_until INTEGER NOT NULL DEFAULT 0  -- earlier hours are gone, and are never derived again
);

-- When and why a set of revisions was made.
CREATE TABLE changes (id INTEGER PRIMARY KEY, time INTEGER NOT NULL, cause TEXT NOT NULL);

-- The channels that got the same revision in one change share a row, which takes a third of the room.
-- A channel's notes are null if it is not among them. The view below shows their bits.
CREATE TABLE hour_rows (
  point INTEGER NOT NULL,
  hour INTEGER NOT NULL,
  revision INTEGER NOT NULL,
  change INTEGER NOT NULL,
  energy0 INTEGER, energy1 INTEGER, energy2 INTEGER, energy3 INTEGER,
  notes0 INTEGER, notes1 INTEGER, notes2 INTEGER, notes3 INTEGER,
  PRIMARY KEY (point, hour, revision, change)
) WITHOUT ROWID;

CREATE VIEW hours AS
SELECT point, hour, channel, revision, energy, notes & 15 AS quality, notes >> 4 & 63 AS method,
  nullif(notes >> 20, 0) - 1 AS donor, notes >> 10 & 1023 AS marks, change
FROM (
  SELECT point, hour, 0 AS channel, revision, change, energy0 AS energy, notes0 AS notes FROM hour_rows
  UNION ALL SELECT point, hour, 1, revision, change, energy1, notes1 FROM hour_rows
  UNION ALL SELECT point, hour, 2, revision, change, energy2, notes2 FROM hour_rows
  UNION ALL SELECT point, hour, 3, revision, change, energy3, notes3 FROM hour_rows
) WHERE notes IS NOT NULL;

CREATE TABLE events (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  time INTEGER NOT NULL,
  kind TEXT NOT NULL,
  subject TEXT NOT NULL,
  severity INTEGER NOT NULL,
  detail TEXT NOT NULL,
  cleared INTEGER
);
CREATE INDEX events_by_subject ON events (subject, kind, time);
CREATE INDEX open_events ON events (subject, kind) WHERE cleared IS NULL;

-- A row points at what is to be sent, and goes when the centre has acknowledged it.
CREATE TABLE queue (
  sequence INTEGER PRIMARY KEY AUTOINCREMENT,
  kind INTEGER NOT NULL,
  subject INTEGER NOT NULL,  -- the point, event or settlement
  since INTEGER,
  until INTEGER,
  detail INTEGER,  -- hours: the change, or null for all revisions; a day total: the date
  refusal TEXT  -- set aside, and why
);

CREATE TABLE journal (
  id INTEGER PRIMARY KEY,
  time INTEGER NOT NULL,
  author TEXT NOT NULL,
  action TEXT NOT NULL,
  detail TEXT NOT NULL
);
