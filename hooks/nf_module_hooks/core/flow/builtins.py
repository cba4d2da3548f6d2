"""Names that Nextflow and Groovy give every script."""

from __future__ import annotations


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Each gives one channel, whatever it is called on.
OPERATORS = _words("""
    buffer collate collect collectFile combine concat count countFasta countFastq countJson countLines cross distinct
    dump filter first flatMap flatten groupBy groupTuple ifEmpty join last map max mean merge min mix randomSample
    reduce set splitCsv splitFasta splitFastq splitJson splitText subscribe sum take tap toDouble toFloat toInteger
    toList toLong toSortedList transpose unique until view
""")
SPLITTERS = _words("branch multiMap choice separate into")  # each gives several
# Neither these values nor the results of these functions are ever several channels.
PLAIN_NAMES = _words("""
    Channel channel params workflow nextflow projectDir baseDir launchDir moduleDir workDir secrets true false null
""")
PLAIN_FUNCTIONS = _words("file files tuple record env groupKey")
BUILT_IN = (
    OPERATORS
    | SPLITTERS
    | PLAIN_FUNCTIONS
    | _words("branchCriteria multiMapCriteria error exit print printf println sprintf sleep sendMail sendmail path")
)
