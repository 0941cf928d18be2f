#' Glossary
#'
#' The terms that you meet in the package's output and help, in plain words.
#'
#' @section Evidence:
#' * **Candidate.** A locus or region whose q-value is at or under the false discovery rate that you
#'   chose, 0.05 by default. It is an association, and no proof of selection: the locus may be
#'   linked to the selected one, and the variable may stand in for another. See [candidates()].
#' * **False discovery rate (FDR).** The share of a list of candidates that are in truth neutral.
#' * **Power.** The share of the selected loci that a scan finds.
#' * **q-value** (`q_` columns). The false discovery rate to expect if you accept this locus and all
#'   better ones. It describes that list, so the last locus to pass 0.05 has a much higher chance
#'   than 0.05 of being false. It is the mean PEP of the list, except for `q_calibrated`, which
#'   comes from p-values by Benjamini and Hochberg's rule.
#' * **Prior.** What a scan assumes before it sees a locus's data, such as the share of loci that
#'   are selected. You set that of [bayescenv()] with [scan_prior()]. [cline_scan()] and
#'   [outlier_scan()] learn theirs from all the loci.
#' * **Posterior probability** (`prob_` columns). The chance that an explanation is true of this
#'   locus, given the data and the prior. It is only as good as the model behind it.
#' * **Posterior error probability (PEP)** (`pep_` columns). One minus the posterior probability:
#'   the chance that you are wrong to call this one locus.
#' * **Bayes factor** (`log10_bf_` columns). How many times more probable the locus's data are under
#'   selection than under neutrality. It multiplies the prior odds to give the posterior odds. The
#'   tables hold its logarithm, so 2 means a hundred times, and a negative value favours neutrality.
#'   Where one locus in a thousand is selected, it takes about 3 to make the odds even.
#' * **p-value** (`p_` columns). The chance that a neutral locus would score at least as high. It
#'   does not allow for the number of loci tested, so choose candidates by their q-values.
#'
#' @section Populations:
#' * **Drift.** Change in allele frequencies by chance, from one generation to the next. It acts on
#'   the whole genome, and most strongly in small, isolated populations.
#' * **Neutral locus.** One whose frequencies are explained by drift, migration and sampling alone.
#' * **Fst.** A measure of differentiation, from 0 to 1. Here each population has its own, which
#'   says how far it has drifted from the gene pool that all share; see [population_fst()]. A
#'   locus's `fst` is its mean over the populations.
#' * **Fis.** The shortage of heterozygotes within a population, as inbreeding causes: 0 under
#'   random mating, and 1 if there are none.
#' * **Structure.** The pattern of relatedness among populations. Those that share history or
#'   migrants drift together, so neutral loci can follow any variable that relatives share. The
#'   package measures it as a covariance, whose *axes* are the main directions of that drift. See
#'   [population_structure()] and `vignette("structure")`.
#' * **Linkage.** Loci that are close on a chromosome, or in one inversion, are inherited together.
#'   They repeat each other's signal, and are not independent evidence.
#' * **Linked block.** Loci that repeat one signal because they are linked, as in an inversion. A
#'   block is named after its lead locus, and counts once in the false discovery rate.
#'
#' @section Scans:
#' * **Cline.** A steady rise or fall of an allele's frequency along a variable. [cline_scan()]
#'   gives its `slope`, and its score `z`, which is in standard deviations of a neutral locus.
#' * **Shape.** How an allele's frequency follows a variable: steadily, with a peak or a trough so
#'   that one allele is favoured at both extremes, or in a step past a threshold. [cline_scan()]
#'   looks for the first, and with `shape = "any"` for them all.
#' * **Outlier.** A locus that differs between populations more than neutral loci do, whatever the
#'   cause. Low recombination and faults of genotyping make outliers too. See [outlier_scan()].
#' * **Environmental differentiation.** A population's distance from a reference environment, by
#'   default the mean, in standard deviations. [bayescenv()] uses this, and not the variable itself,
#'   so a hot and a cold site can be equally extreme. See [env_differentiation()].
#' * **g** and **alpha.** The two effects on a locus's Fst in [bayescenv()]. `g` says how much it
#'   rises with environmental differentiation. `alpha`, the *locus-specific* effect, raises or
#'   lowers it in all populations alike. See `vignette("model")`.
#' * **Calibration.** The step that judges the scores of [bayescenv()] against those of null loci,
#'   and so allows for structure. It gives `q_calibrated`. The published `q_env` takes the
#'   populations as independent.
#' * **Null loci.** Loci that the calibration simulates, with no effect of the variable. Each takes
#'   a real locus's frequency, sample sizes and overall differentiation, and drifts anew through the
#'   structure.
#' * **Joint scan.** A cline scan in which the variables compete for each locus, so that one that
#'   merely goes along with the true cause is not credited.
#' * **Alike variables.** Variables so closely correlated that the data may not say which of them a
#'   locus follows. A joint scan lists the locus under the likeliest, and [candidates()] names the
#'   others in `alike`.
#' * **Covariate.** A variable that is allowed for but not tested, such as a sequencing batch.
#' * **Negative control.** A scan with a made-up variable, which selects nothing and so should
#'   seldom give a candidate. A *shuffled* control deals the real values out at random. A
#'   *structured* one follows the populations' history, and is the harder test. See
#'   [negative_control()].
#'
#' @section After a scan:
#' * **Region.** A window of the genome or a gene, whose loci [region_scan()] judges together.
#' * **Finding.** One region, or several nearby ones that carry the same signal, as in an inversion
#'   or a sweep. It counts once in the false discovery rate.
#' * **Genomic offset.** How poorly a population's genes would suit a new environment: the mean
#'   square of the change in frequency that it asks of loci with clines. Use it to rank populations.
#'   It is not a loss of fitness, nor a risk of extinction. See [genomic_offset()].
#' * **Lag.** How far a population's genes fall short of suiting its present environment, as when
#'   migrants keep bringing alleles from elsewhere. The offset allows for it.
#'
#' @section Data:
#' * **Markers.** The package's object of genetic data, from [read_markers()]: the counts of each
#'   locus's alleles in each population.
#' * **Panel.** A small set of loci that were chosen as likely to be selected. They cannot show what
#'   is neutral, so give the scan a `structure` that was learned from other loci.
#' * **Gene.** In a sample's or a pool's size, one copy of a locus: 50 diploids have 100 genes. In
#'   [region_scan()] and [read_genes()], a named stretch of the genome.
#' * **Codominant** and **dominant** markers. Codominant ones, such as SNPs and microsatellites,
#'   show each of an individual's alleles. Dominant ones, such as AFLPs, show only whether a *band*
#'   is present, so a heterozygote looks like a homozygote.
#' * **Minor allele frequency (MAF).** The frequency of a SNP's rarer allele, over all samples.
#' * **Depth.** The number of sequencing reads that cover a locus in an individual or a pool.
#' * **Pool.** The DNA of several individuals, mixed and sequenced together. Its reads are a sample
#'   of its genes, which are a sample of the population. See `vignette("pools")`.
#' * **Genotype likelihoods.** How probable an individual's reads are under each genotype that it
#'   could have. At low depth they keep the doubt that a called genotype hides.
#'
#' @section Computing:
#' * **Sampler** (`method = "rjmcmc"`). Reversible-jump Markov chain Monte Carlo. It estimates the
#'   posterior from a *chain* of random draws, after a *burn-in* whose draws are discarded. A
#'   *sweep* is one round of the chain's updates.
#' * **Quadrature** (`method = "quadrature"`). Numerical integration of the same posterior. It is
#'   much quicker, and has no chain that could fail to converge.
#' * **Monte Carlo error** (`mc_error_` columns). The standard error of a probability that is due to
#'   the sampler's limited number of draws. A longer run lowers it.
#' * **R-hat.** A check that the sampler's chains, and their halves, agree. It should be near 1.
#' * **Effective sample size (ESS).** The number of independent draws that the chains are worth.
#'
#' @seealso `vignette("bayescenv")` to get started, and `vignette("validation")` for the error rates
#'   and power that were measured.
#' @name glossary
#' @aliases bayescenv-glossary
NULL
