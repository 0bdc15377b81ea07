-- Whole copies first: a repeat is of no use without one.
INSERT INTO history_{{dataset}} ({{columns}}, {{origin}}, digest, kind)
SELECT {{columns}}, {{origin}}, digest, 'copy' FROM other_copies
WHERE NOT (held = 'history' AND kind = 'copy') AND ({{key}}, digest) NOT IN ({{own_copies}}) AND {{intent_is_open}};

INSERT INTO history_{{dataset}} ({{stub}}, {{origin}}, digest, kind)
SELECT {{stub}}, {{origin}}, digest, 'repeat' FROM other_copies
WHERE held != 'history' AND ({{key}}, digest) IN ({{own_copies}}) AND {{intent_is_open}}
