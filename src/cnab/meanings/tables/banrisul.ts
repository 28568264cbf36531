// The codes of Banrisul.
import type { Texts } from "../texts.ts";

/** CNAB 400. */
export const BANRISUL_400: Texts = {
  occurrences: `
02 Confirmação de entrada
03 Entrada rejeitada
04 Baixa de título liquidado por edital
06 Liquidação normal
07 Liquidação parcial
08 Baixa por pagamento, liquidação pelo saldo
09 Devolução automática
10 Baixado conforme instruções
11 Arquivo levantamento
12 Concessão de abatimento
13 Cancelamento de abatimento
14 Vencimento alterado
15 Pagamento em cartório
16 Alteração de dados
18 Alteração de instruções
19 Confirmação de instrução protesto
20 Confirmação de instrução para sustar protesto
21 Aguardando autorização para protesto por edital
22 Protesto sustado por alteração de vencimento e prazo de cartório
23 Confirmação da entrada em cartório
25 Devolução, liquidado anteriormente
26 Devolvido pelo cartório – erro de informação
30 Cobrança a creditar (liquidação em trânsito)
31 Título em trânsito pago em cartório
32 Reembolso e transferência Desconto e Vendor ou carteira em garantia
33 Reembolso e devolução Desconto e Vendor
34 Reembolso não efetuado por falta de saldo
40 Baixa de títulos protestados
41 Despesa de aponte
42 Alteração de título
43 Relação de títulos
44 Manutenção mensal
45 Sustação de cartório e envio de título a cartório
46 Fornecimento de formulário pré-impresso
47 Confirmação de entrada – Pagador DDA
68 Acerto dos dados do rateio de crédito
69 Cancelamento dos dados do rateio
`,
  reasons: {
    "03 16 18": `
01 Código do Banco inválido
02 Agência/Conta/Número de controle – Inválido Cobrança Partilhada
04 Código do movimento não permitido para a carteira
05 Código do movimento inválido
08 Nosso Número inválido
09 Nosso Número duplicado
10 Carteira inválida
15 Características da cobrança incompatíveis
16 Data de vencimento inválida
17 Data de vencimento anterior à data de emissão
18 Vencimento fora do prazo de operação
20 Valor do título inválido (não numérico)
21 Espécie do título inválida (arquivo de registro)
23 Aceite inválido
24 Data de emissão inválida
25 Data de emissão posterior à data de processamento
26 Código de juros de mora inválido
27 Valor/taxa de juros de mora inválido
28 Código do desconto inválido
29 Valor do desconto maior ou igual ao valor do título
30 Desconto a conceder não confere
32 Valor de IOF inválido
33 Valor do abatimento inválido
34 Valor do abatimento maior ou igual ao valor do título
37 Código para protesto inválido
38 Prazo para protesto inválido
39 Pedido de protesto não permitido para o título
40 Título com ordem de protesto emitida (para retorno de alteração)
41 Pedido de cancelamento/sustação de protesto inválido
42 Código para baixa/devolução ou instrução inválido
43 Prazo para baixa/devolução inválido
44 Código da moeda inválido
45 Nome do Pagador inválido ou alteração do Pagador não permitida
46 Tipo/número de inscrição do Pagador inválido
47 Endereço não informado ou alteração de endereço não permitida
48 CEP inválido ou alteração de CEP não permitida
49 CEP sem praça de cobrança ou alteração de cidade não permitida
50 CEP referente a um Banco Correspondente
52 Unidade de Federação inválida ou alteração de UF não permitida
53 Tipo/Número de inscrição do Sacador/Avalista inválido
54 Sacador/Avalista não informado
57 Código da multa inválido
58 Data da multa inválida
59 Valor/percentual da multa inválido
60 Movimento para título não cadastrado – alteração ou devolução
62 Tipo de impressão inválido – Segmento 3S
63 Entrada para título já cadastrado
79 Data de juros de mora inválido
80 Data do desconto inválida
81 CEP inválido do Sacador
83 Tipo/Número de inscrição do Sacador inválido
84 Sacador não informado
86 Seu número inválido (para retorno de alteração)
`,
  },
};

/** What its CNAB 240 adds to FEBRABAN's, or changes. */
export const BANRISUL_240: Texts = {
  occurrences: `
04 Reembolso e Transf. (Desconto-Vendor) ou Transf. de Carteira (Garantia)
05 Reembolso e Devolução Desconto e Vendor
15 Confirmação de Protesto Imediato por Falência
AA Devolução, Liquidado Anteriormente
AB Cobrança a Creditar (em trânsito)
AC Situação do Título – Cartório
`,
};
