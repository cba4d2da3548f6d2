include { GREET } from 'demo/greet'
include { COUNT } from 'demo/count'

workflow {
    GREET(channel.of('Bonjour', 'Hello', 'Hola'))
    COUNT(GREET.out.text)
    COUNT.out.words.view()
}
