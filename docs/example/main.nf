include { GREET } from 'demo/greet'
include { COUNT } from 'demo/count'

process SHOUT {
    input:
    tuple val(meta), path(text)

    output:
    path "${meta.id}.txt"

    script:
    """
    tr a-z A-Z < ${text} > ${meta.id}.txt
    """
}

workflow {
    GREET(channel.of('Bonjour', 'Hello', 'Hola'))
    texts = GREET.out.text.map { text -> [[id: 'loud'], text] }
    COUNT(SHOUT(texts))
    COUNT.out.words.view()
}
