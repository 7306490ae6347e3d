"""The net of cross-checks: on seeded, realistic sections, each route to an answer checks the others."""
