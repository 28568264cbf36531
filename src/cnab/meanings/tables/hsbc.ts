// The codes of HSBC.
import type { Texts } from "../texts.ts";

/** CNAB 400. */
export const HSBC_400: Texts = {
  occurrences: `
02 Entrada confirmada
03 Entrada rejeitada ou Instrução rejeitada
06 Liquidação normal em dinheiro
07 Liquidação por conta em dinheiro
09 Baixa automática
10 Baixado conforme instruções
11 Títulos em ser (Conciliação Mensal)
12 Abatimento concedido
13 Abatimento cancelado
14 Vencimento prorrogado
15 Liquidação em cartório em dinheiro
16 Liquidação - baixado/devolvido em data anterior dinheiro
17 Entregue em cartório
18 Instrução automática de protesto
21 Instrução de alteração de mora
22 Instrução de protesto processada/re-emitida
23 Cancelamento de protesto processado
27 Número do cedente ou controle do participante alterado
31 Liquidação normal em cheque/compensação/banco correspondente
32 Liquidação em cartório em cheque
33 Liquidação por conta em cheque
36 Liquidação - baixado/devolvido em data anterior em cheque
37 Baixa de título protestado
38 Liquidação de título não registrado - em dinheiro (Cobrança Expressa ou Cobrança Diretiva)
39 Liquidação de título não registrado - em cheque (Cobrança Expressa ou Cobrança Diretiva)
49 Vencimento alterado
51 Título DDA aceito pelo sacado
52 Título DDA não reconhecido pelo sacado
69 Despesas/custas de cartório
70 Ressarcimento sobre títulos
71 Ocorrência/Instrução não permitida para título em garantia de operação
72 Concessão de Desconto Aceito
73 Cancelamento Condição de Desconto Fixo Aceito
74 Cancelamento de Desconto Diário Aceito
`,
  reasons: {
    "03": `
01 Valor do desconto não informado/inválido
02 Inexistência de agência do HSBC na praça do sacado
03 CEP do sacado incorreto ou inválido
04 Cadastro do cedente não aceita banco correspondente
05 Tipo de moeda inválido
06 Prazo de protesto/serasa indefinido
07 Data do vencimento inválida
08 Nosso número(número bancário) utilizado não possui vinculação com a conta cobrança
09 Taxa mensal de mora acima do permitido (170%)
10 Taxa de multa acima do permitido (10% ao mês)
11 Data limite de desconto inválida
12 CEP Inválido/Inexistência de Ag HSBC
13 Valor/Taxa de multa inválida
17 Data de início da multa inválida
18 Nosso número (número bancário) já existente para outro título
19 Valor do título inválido
20 Ausência CEP/Endereço/CNPJ ou Sacador Avalista
21 Título sem borderô
22 Número da conta do cedente não cadastrado
23 Instrução não permitida para título em garantia de operação
24 Condição de desconto não permitida para titulo em garantia de Operação
25 Utilizada mais de uma instrução de multa
26 Ausência do endereço do sacado
27 CEP inválido do sacado
28 Ausência do CPF/CNPJ do sacado em título com instrução de protesto
29 Agência cedente informada inválida
30 Número da conta do cedente inválido
31 Contrato garantia não cadastrado/inválido
32 Tipo de carteira inválido
33 Conta corrente do cedente não compatível com o órgão do contratante
34 Faixa de aplicação não cadastrada/inválida
35 Nosso número (número bancário) inválido
40 Ausência no nome do sacador avalista
42 Quantidade de moeda variável inválida
43 Controle do participante inválido
44 Nosso número (número bancário) duplicado no mesmo movimento
45 Título não aceito para compor a carteira de garantias
50 Título liquidado
51 Data de emissão da ocorrência inválida
52 Nosso número (número bancário) duplicado
53 Código de ocorrência comandada inválido
54 Valor do desconto concedido inválido
55 Data de prorrogação de vencimento não informada
56 Outras irregularidades
57 Ocorrência não permitida para título em garantia de operações
58 Nosso número (número bancário) comandado na instrução/ocorrência não possui vinculação com a conta cobrança
63 Titulo não possui condição de desconto diário
64 Título baixado
65 Título devolvido
66 Valor do título não confere com o registrado
67 Nosso número (número bancário) não informado
68 Nosso número (número bancário) inválido
69 Concessão de abatimento não é permitida para moeda diferente de Real
70 Valor do abatimento concedido inválido
71 Cancelamento comandado sobre título sem abatimento
72 Concessão de desconto não é permitida para moeda diferente de real
73 Valor do desconto não informado
74 Cancelamento comandado sobre título sem desconto
75 Data de vencimento alterado inválida
`,
  },
};
