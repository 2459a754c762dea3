"""In and out: tables of scores, FHIR bundles, and de-identified files that clinics pool."""
