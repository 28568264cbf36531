// The codes of Santander.
import type { Texts } from "../texts.ts";

/** CNAB 400. */
export const SANTANDER_400: Texts = {
  occurrences: `
01 Título não existe
02 Entrada Título Confirmada
03 Entrada Título Rejeitada
06 Liquidação
07 Liquidação por Conta
08 Liquidação por Saldo
09 Baixa Automática
10 Título baixado conforme instrução
11 Títulos em carteira (em ser)
12 Abatimento Concedido
13 Abatimento Cancelado
14 Alteração de Vencimento
15 Confirmação de Protesto
16 Título Baixado/Liquidado
17 Liquidado em Cartório
21 Título Enviado a Cartório
22 Título Retirado do Cartório
24 Custas de Cartório
25 Protestar Título
26 Sustar Protesto
35 Título DDA Reconhecido pelo Pagador
36 Título DDA Não Reconhecido pelo Pagador
37 Título DDA Recusado pela CIP
38 Não Protestar (antes de iniciar o ciclo de protesto)
39 Espécie de Título Não Permite a Instrução
61 Confirmação de Alteração do Valor Nominal do Título
62 Confirmação de Alteração do Valor ou Percentual mínimo
63 Confirmação de Alteração do Valor ou Percentual máximo
93 Baixa Operacional Enviado pela CIP
94 Cancelamento da Baixa Operacional Enviado pela CIP
`,
  reasons: {
    "*": `
001 Nosso numero nao numerico
002 Valor do abatimento nao numerico
003 Data vencimento nao numerica
004 Conta cobranca nao numerica
005 Codigo da carteira nao numerico
006 Codigo da carteira invalido
007 Especie do documento invalida
008 Unidade de valor nao numerica
009 Unidade de valor invalida
010 Codigo primeira instrucao nao numerica
011 Codigo segunda instrucao nao numerica
012 Valor do titulo em outra unidade
013 Valor do titulo nao numerico
014 Valor de mora nao numerico
015 Data emissao nao numerica
016 Data de vencimento invalida
017 Codigo da agencia cobradora nao numerica
018 Valor do IOF nao numerico
019 Numero do CEP nao numerico
020 Tipo inscricao nao numerico
021 Numero do CNPJ ou CPF nao numerico
022 Codigo ocorrencia invalido
024 Total parcela nao numerico
025 Valor desconto nao numerico
026 Codigo banco cobrador invalido
027 Numero parcelas carne nao numerico
028 Numero parcelas carne zerado
029 Valor de mora invalido
030 Dt venc menor de 15 dias da dt proces
031 Instrução recusada pelo sistema de garantias
038 Movimento excluido por solicitacao
039 Perfil nao aceita titulo em bco corresp
040 Cobr rapida nao aceita-se bco corresp
041 Agencia cobradora nao encontrada
042 Conta cobranca invalida
043 Nao baixar, compl. informado invalido
044 Nao protestar, compl. informado invalido
045 Qtd de dias de baixa nao preenchido
046 Qtd de dias protesto nao preenchido
047 Tot parc. inf. nao bate c/ qtd parc ger
048 Carne com parcelas com erro
049 Seu numero nao confere com o carne
050 Numero do titulo igual a zero
051 Titulo nao encontrado
052 Ocor. nao acatada, titulo liquidado
053 Ocor. nao acatada, titulo baixado
054 Titulo com ordem de protesto ja emitida
055 Ocor. nao acatada, titulo ja protestado
056 Ocor. nao acatada, tit. nao vencido
057 CEP do sacado incorreto
058 CNPJ/CPF incorreto
059 Instrução nao permitida p/ tipo de carteira
060 Especie documento nao protestavel
061 Cedente sem carta de protesto
062 Sacado nao protestavel
063 CEP nao encontrado na tabela de pracas
064 Tipo de cobranca nao permite protesto
065 Pedido sustacao ja solicitado
066 Sustacao protesto fora de prazo
067 Cliente nao transmite reg. de ocorrencia
068 Tipo de vencimento invalido
069 Produto diferente de cobranca simples
070 Data prorrogacao menor que data vencto
071 Data antecipacao maior que data vencto
072 Data documento superior a data instrucao
073 Abatimento maior/igual ao valor titulo
074 Prim. desconto maior/igual valor titulo
075 Seg. desconto maior/igual valor titulo
076 Terc. desconto maior/igual valor titulo
077 Desc. por antec. maior/igual vlr titulo
078 Nao existe abatimento p/ cancelar
079 Nao existe prim. desconto p/ cancelar
080 Nao existe seg. desconto p/ cancelar
081 Nao existe terc. desconto p/ cancelar
082 Nao existe desc. por antec. p/ cancelar
083 Nao existe multa por atraso p/ cancelar
084 Ja existe segundo desconto
085 Ja existe terceiro desconto
086 Data segundo desconto invalida
087 Data terceiro desconto invalida
088 Data instrucao invalida
089 Data multa menor/igual que vencimento
090 Ja existe desconto por dia antecipacao
091 Tipo/número de inscrição do pagador invalido
092 Nosso numero ja cadastrado
093 Valor do titulo nao informado
094 Valor tit. em outra moeda nao informado
095 Perfil nao aceita valor titulo zerado
096 Especie docto nao permite protesto
097 Especie docto nao permite IOF zerado
098 Data emissao invalida
099 Registro duplicado no movimento diario
100 Data emissao maior que a data vencimento
101 Nome do sacado nao informado
102 Endereco do sacado nao informado
103 Municipio do sacado nao informado
104 Unidade da federacao nao informada
105 Tipo inscricao nao existe
106 CNPJ/CPF nao informado
107 Unidade da federacao
108 Digito CNPJ/CPF incorreto
109 Valor mora tem que ser zero (tit = zero)
110 Data primeiro desconto invalida
111 Data desconto nao numerica
112 Valor desconto nao informado
113 Valor desconto invalido
114 Valor abatimento nao informado
115 Valor abatimento maior valor titulo
116 Data multa nao numerica
117 Valor desconto maior valor titulo
118 Data multa nao informada
119 Data multa maior que data de vencimento
120 Percentual multa nao numerico
121 Percentual multa nao informado
122 Valor IOF maior que valor titulo
123 CEP do sacado nao numerico
124 CEP sacado nao encontrado
125 Complemento da instrucao nao numerico
128 Codigo protesto invalido
129 Espec de documento nao numerica
130 Forma de cadastramento nao numerica
131 Forma de cadastramento invalida
132 Forma cadast. 2 invalida para carteira 3
133 Forma cadast. 2 invalida para carteira 4
134 Codigo do mov. remessa nao numerico
136 Codigo bco na compensacao nao numerico
137 Codigo bco na compensacao invalido
138 Num. lote remessa(detalhe) nao numerico
139 Tipo de registro invalido
140 Cod. seq.do reg. detalhe invalido
141 Num. seq. reg. do lote nao numerico
142 Num.ag.cedente/dig.nao numerico
143 Num. conta cedente/dig. nao numerico
144 Tipo de documento nao numerico
145 Tipo de documento invalido
146 Codigo p. protesto nao numerico
147 Qtde de dias p. protesto invalido
148 Qtde de dias p. protesto nao numerico
149 Codigo de mora invalido
150 Codigo de mora nao numerico
151 Vl.mora igual a zeros p. cod.mora 1
152 Vl. taxa mora igual a zeros p.cod mora 2
153 Vl. mora diferente de zeros p.cod.mora 3
154 Vl. mora nao numerico p. cod mora 2
155 Vl. mora invalido p. cod.mora 4
156 Qtde dias p.baixa/devol. nao numerico
157 Qtde dias baixa/dev. invalido p. cod. 1
158 Qtde dias baixa/dev. invalido p.cod. 2
159 Qtde dias baixa/dev.invalido p.cod. 3
160 Bairro do sacado nao informado
161 Tipo insc.CPF/CNPJ sacador/aval.nao num
162 Indicador de carne nao numerico
163 Num. total de parc.carne nao numerico
164 Numero do plano nao numerico
165 Indicador de parcelas carne invalido
166 N.seq. parcela inv.p.indic. maior 0
167 N. seq.parcela inv.p.indic.dif.zeros
168 N.tot.parc.inv.p.indic. maior zeros
169 Num.tot.parc.inv.p.indic.difer.zeros
170 Forma de cadastramento 2 inv.p.cart.5
199 Tipo insc.CNPJ/CPF sacador.aval.inval
200 Num.insc.(CNPJ)sacador/aval.nao numerico
201 Alt.do contr.participante invalido
202 Alt. do seu numero invalida
371 Titulo rejeitado - operacao de desconto
372 Tit. rejeitado - horario limite OP desconto
373 Quantidade pagtos possiveis inválido
374 Valor nominal maior que valor máximo
375 Valor nominal menor que valor mínimo
378 Tipo de valor inválido
379 Valor maximo invalido
380 Percentual maximo invalido
381 Valor mínimo invalido
382 Percentual mínimo invalido
383 Instrução exige registro tipo 8
384 Valor nominal incompativel com o tipo de pagamento
385 Valor nominal incompativel com espécie
388 Tipo de pagamento não numérico
389 Tipo de pagamento inválido
390 Quantidade pagtos possiveis não numérico
391 Instrução não permitida p/ título com reserva
`,
  },
};

/** What its CNAB 240 adds to FEBRABAN's, or changes. */
export const SANTANDER_240: Texts = {
  occurrences: `
04 Transferência para carteira Simples
05 Transferência para carteira Desconto/Penhor/Vendor/FIDC/Cessão
32 Código de IOF inválido
91 Confirmação de Alteração do Valor Mínimo ou Percentual Mínimo
92 Confirmação de Alteração do Valor Máximo ou Percentual Máximo
93 Baixa Operacional
94 Cancelamento de Baixa Operacional
A4 Pagador DDA
`,
  reasons: {
    "02 03 26 30": `
44 Boleto já baixado
65 A espécie de boleto não permite a instrução
72 Entrada de boleto Sem Registro
90 Identificador/Quantidade de Parcelas de carnê invalido
91 Boleto Descontado, instrução não permitida
92 Data de Desconto Inválida
93 Número do lote remessa inválido
C1 Não foi realizada a contratação do produto SX Integra para operar com Cessão
C2 Operação de Cessão não Confirmada
C3 Operação de Cessão Rejeitada – Ver detalhes no relatório do SX Integra
E1 CNPJ Raiz do pagador não pode ser igual ao do beneficiário original
E2 CNPJ Raiz do pagador não pode ser igual ao do beneficiário final
E3 CNPJ Raiz do beneficiário final não pode ser igual ao CNPJ Raiz do beneficiário original para o convênio
E4 CPF do pagador não pode ser igual ao do beneficiário original
E5 CPF do pagador não pode ser igual ao do beneficiário final
E6 CPF do beneficiário final não pode ser igual ao CPF do beneficiário original para o convênio
E7 Registro não permitido – Beneficiário Final com restrição
E8 Código de Moeda Inválido
E9 Obrigatório informar o Beneficiário Final para o boleto
P1 Registrado com QR Code Pix
P2 Registrado sem QR Code Pix
P3 Chave PIX Inválida
P4 Chave PIX sem cadastro na DICT
P5 Chave PIX não é compatível com o CNPJ
P6 Identificador (TXID) em duplicidade
P7 Identificador (TXID) inválido ou não encontrado
P8 Alteração não permitida – QR Code concluído ou removido
P9 Cancelamento não permitido
Z1 Quantidade de Pagamento Possíveis Inválido
Z5 Boleto com reserva, instrução não permitida
Z6 Segmento Inválido para o tipo de Carteira de Cobrança
Z7 Instrução exige segmento Y53
`,
    "06 09 17 93 94": `
03 No próprio banco
06 Arquivo magnético
09 Comandada banco, ou pagamento parcial
61 Liquidação por pagamento Pix
92 Pagamento Pix
93 Baixa operacional enviada pela CIP
94 Cancelamento de baixa operacional enviado pela CIP
`,
  },
};
