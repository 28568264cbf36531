// The codes of Safra.
import type { Texts } from "../texts.ts";

/** CNAB 400. */
export const SAFRA_400: Texts = {
  occurrences: `
02 Entrada confirmada
03 Entrada rejeitada
04 Transferência de carteira (entrada)
05 Transferência de carteira (baixa)
06 Liquidação normal
09 Baixado automaticamente
10 Baixado conforme instruções
11 Títulos em ser (para arquivo mensal)
12 Abatimento concedido
13 Abatimento cancelado
14 Vencimento alterado
15 Liquidação em cartório
19 Confirmação de instrução de protesto
20 Confirmação de sustar protesto
21 Transferência de beneficiário
23 Título enviado a cartório
40 Baixa de título protestado
41 Liquidação de título baixado
42 Título retirado do cartório
43 Despesa de cartório
44 Aceite do título DDA pelo pagador
45 Não aceite do título DDA pelo pagador
51 Valor do título alterado
52 Acerto de data de emissao
53 Acerto de cod especie docto
54 Alteracao de seu numero
56 Instrução negativação aceita
57 Instrução baixa de negativação aceita
58 Instrução não negativar aceita
`,
  reasons: {
    "*": `
001 Moeda inválida
002 Moeda inválida para carteira
007 CEP não corresponde UF
008 Valor juros ao dia maior que 5% do valor do título
009 Uso exclusivo não numérico para cobranca express
010 Impossibilidade de registro - contate o seu gerente
011 Nosso número fora da faixa
012 CEP de cidade inexistente
013 CEP fora de faixa da cidade
014 UF inválido para CEP da cidade
015 CEP zerado
016 CEP não consta na tabela safra
017 CEP não consta tabela banco correspondente
019 Protesto impraticável
020 Primeira instrução de cobrança invalida
021 Segunda instrução de cobrança inválida
023 Terceira instrução de cobrança inválida
026 Código de operação/ocorrência inválido
027 Operação inválida para o cliente
028 Nosso número não numérico ou zerado
029 Nosso número com dígito de controle errado/inconsistente
030 Valor do abatimento não numérico ou zerado
031 Seu número em branco
032 Código da carteira inválido
036 Data de emissão inválida
037 Data de vencimento inválida
038 Depositária inválida
039 Depositária inválida para o cliente
040 Depositária não cadastrada no banco
041 Código de aceite inválido
042 Espécie de título inválido
043 Instrução de cobrança inválida
044 Valor do título não numérico ou zerado
046 Valor de juros não numérico ou zerado
047 Data limite para desconto inválida
048 Valor do desconto inválido
049 Valor IOF. não numérico ou zerado (seguros)
051 Código de inscrição do sacado inválido
054 Nome do sacado em branco
055 Endereço do sacado em branco
056 Cliente não cadastrado
058 Processo de cartório inválido
059 Estado do sacado inválido
060 CEP/endereço divergem do correio
061 Instrução agendada para agência
062 Operação inválida para a carteira
064 Título inexistente (TFC)
065 Operação / titulo já existente
066 Título já existe (TFC)
067 Data de vencimento inválida para protesto
068 CEP do sacado não consta na tabela
069 Praça não atendida pelo serviço cartório
070 Agência inválida
072 Título já existe (COB)
074 Título fora de seqüência
078 Título inexistente (COB)
079 Operação não concluída
080 Título já baixado
083 Prorrogação/alteração de vencimento inválida
085 Operação inválida para a carteira
086 Abatimento maior que valor do título
088 Título recusado como garantia (sacado/novo/exclusivo/alçada comitê)
089 Alteração de data de protesto inválida
094 Entrada título cobrança direta inválida
095 Baixa título cobrança direta inválida
096 Valor do título inválido
098 PCB do TFC divergem da PCB do COB
100 Instrução não permitida - tít com protesto (se título protestado não pode negativar)
101 Instrução incompatível - não existe instrução de negativar
102 Instrução não permitida - prazo inválido para negativação
103 Instrução não permitida - tít inexistente
`,
  },
};
