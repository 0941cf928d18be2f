template:
  bootstrap: 5

reference:
  - title: Data
    contents:
      - read_markers
      - as_markers
      - markers
      - marker_checks
      - filter_markers
      - allele_frequencies
      - write_markers
  - title: Environment
    contents: [read_env, env_differentiation, env_pca]
  - title: Scans
    contents:
      [bayescenv, cline_scan, outlier_scan, bayescan, scan_prior, scan_control, update.bayescenv_fit]
  - title: Population structure
    contents: [population_structure, plot.bayescenv_structure]
  - title: Results
    contents:
      - candidates
      - as.data.frame.bayescenv_fit
      - merge.bayescenv_scan
      - population_fst
      - summary.bayescenv_fit
      - plot.bayescenv_fit
      - tidiers
      - traces
      - write_results
      - read_results
  - title: After the scan
    contents:
      [negative_control, region_scan, read_genes, genomic_offset, plot.bayescenv_offset, write_report]
  - title: Simulation
    contents: [simulate_markers, coastal]
  - title: Command line
    contents: [link_commands]
  - title: Terms
    contents: [glossary]

articles:
  - title: Guides
    navbar: ~
    contents:
      [install, bayescenv, tutorial, pools, structure, large-data, coming-from-bayescan, vegan-lea, human-latitude]
  - title: Reference
    navbar: Reference
    contents: [input, model, structure-model, validation, performance]

# docs/ holds the maintainers' pages, so the site is built elsewhere.
destination: .build/site
