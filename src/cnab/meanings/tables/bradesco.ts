// The codes of Bradesco.
import type { Texts } from "../texts.ts";

/** CNAB 400. */
export const BRADESCO_400: Texts = {
  occurrences: `
02 Entrada Confirmada
03 Entrada Rejeitada
06 Liquidação normal
09 Baixado Automat. via Arquivo
10 Baixado conforme instruções da Agência
11 Em Ser - Arquivo de Títulos pendentes
12 Abatimento Concedido
13 Abatimento Cancelado
14 Vencimento Alterado
15 Liquidação em Cartório
16 Título Pago em Cheque - Vinculado
17 Liquidação após baixa ou Título não registrado
18 Acerto de Depositária
19 Confirmação Receb. Inst. de Protesto
20 Confirmação Recebimento Instrução Sustação de Protesto
21 Acerto do Controle do Participante
22 Título Com Pagamento Cancelado
23 Entrada do Título em Cartório
24 Entrada rejeitada por CEP Irregular
27 Baixa Rejeitada
28 Débito de tarifas/custas
30 Alteração de Outros Dados Rejeitados
32 Instrução Rejeitada
33 Confirmação Pedido Alteração Outros Dados
34 Retirado de Cartório e Manutenção Carteira
35 Desagendamento do débito automático
40 Estorno de pagamento
55 Sustado judicial
68 Acerto dos dados do rateio de Crédito
69 Cancelamento dos dados do rateio
`,
  reasons: {
    "02": `
00 Ocorrência aceita
01 Código do Banco inválido
04 Código do movimento não permitido para a carteira
15 Características da cobrança incompatíveis
17 Data de vencimento anterior a data de emissão
21 Espécie do Título inválido
24 Data da emissão inválida
27 Valor/taxa de juros mora inválido
38 Prazo para protesto/ Negativação inválido
39 Pedido para protesto/ Negativação não permitido para o título
43 Prazo para baixa e devolução inválido
45 Nome do Pagador inválido
46 Tipo/num. de inscrição do Pagador inválidos
47 Endereço do Pagador não informado
48 CEP Inválido
50 CEP referente a Banco correspondente
53 Nº de inscrição do Pagador/avalista inválidos (CPF/CNPJ)
54 Pagador/avalista não informado
67 Débito automático agendado
68 Débito não agendado - erro nos dados de remessa
69 Débito não agendado - Pagador não consta no cadastro de autorizante
70 Débito não agendado - Beneficiário não autorizado pelo Pagador
71 Débito não agendado - Beneficiário não participa da modalidade de déb.automático
72 Débito não agendado - Código de moeda diferente de R$
73 Débito não agendado - Data de vencimento inválida/vencida
75 Débito não agendado - Tipo do número de inscrição do pagador debitado inválido
76 Pagador Eletrônico DDA
86 Seu número do documento inválido
89 Email Pagador não enviado – título com débito automático
90 Email pagador não enviado – título de cobrança sem registro
`,
    "03": `
02 Código do registro detalhe inválido
03 Código da ocorrência inválida
04 Código de ocorrência não permitida para a carteira
05 Código de ocorrência não numérico
07 Agência/conta/Digito - Inválido
08 Nosso número inválido
09 Nosso número duplicado
10 Carteira inválida
13 Identificação da emissão do bloqueto inválida
16 Data de vencimento inválida
18 Vencimento fora do prazo de operação
20 Valor do Título inválido
21 Espécie do Título inválida
22 Espécie não permitida para a carteira
24 Data de emissão inválida
28 Código do desconto inválido
38 Prazo para protesto/ Negativação inválido
44 Agência Beneficiário não prevista
45 Nome do pagador não informado
46 Tipo/número de inscrição do pagador inválidos
47 Endereço do pagador não informado
48 CEP Inválido
50 CEP irregular - Banco Correspondente
63 Entrada para Título já cadastrado
65 Limite excedido
66 Número autorização inexistente
68 Débito não agendado - erro nos dados de remessa
69 Débito não agendado - Pagador não consta no cadastro de autorizante
70 Débito não agendado - Beneficiário não autorizado pelo Pagador
71 Débito não agendado - Beneficiário não participa do débito Automático
72 Débito não agendado - Código de moeda diferente de R$
73 Débito não agendado - Data de vencimento inválida
74 Débito não agendado - Conforme seu pedido, Título não registrado
75 Débito não agendado – Tipo de número de inscrição do debitado inválido
`,
    "09": `
00 Ocorrência Aceita
10 Baixa Comandada pelo cliente
`,
    "10": `
00 Baixado Conforme Instruções da Agência
14 Título Protestado
15 Título excluído
16 Título Baixado pelo Banco por decurso Prazo
17 Titulo Baixado Transferido Carteira
20 Titulo Baixado e Transferido para Desconto
`,
    "24": `
48 CEP inválido
`,
    "27": `
04 Código de ocorrência não permitido para a carteira
07 Agência/Conta/dígito inválidos
08 Nosso número inválido
10 Carteira inválida
15 Carteira/Agência/Conta/nosso número inválidos
40 Título com ordem de protesto emitido
42 Código para baixa/devolução via Tele Bradesco inválido
60 Movimento para Título não cadastrado
77 Transferência para desconto não permitido para a carteira
85 Título com pagamento vinculado
`,
    "28": `
02 Tarifa de permanência título cadastrado
03 Tarifa de sustação/Excl Negativação
04 Tarifa de protesto/Incl Negativação
05 Tarifa de outras instruções
06 Tarifa de outras ocorrências
08 Custas de protesto
12 Tarifa de registro
13 Tarifa título pago no Bradesco
14 Tarifa título pago compensação
15 Tarifa título baixado não pago
16 Tarifa alteração de vencimento
17 Tarifa concessão abatimento
18 Tarifa cancelamento de abatimento
19 Tarifa concessão desconto
20 Tarifa cancelamento desconto
21 Tarifa título pago cics
22 Tarifa título pago Internet
23 Tarifa título pago term. gerencial serviços
24 Tarifa título pago Pág-Contas
25 Tarifa título pago Fone Fácil
26 Tarifa título Déb. Postagem
27 Tarifa impressão de títulos pendentes
28 Tarifa título pago BDN
29 Tarifa título pago Term. Multi Função
30 Impressão de títulos baixados
31 Impressão de títulos pagos
32 Tarifa título pago Pagfor
33 Tarifa reg/pgto – guichê caixa
34 Tarifa título pago retaguarda
35 Tarifa título pago Subcentro
36 Tarifa título pago Cartão de Crédito
37 Tarifa título pago Comp Eletrônica
38 Tarifa título Baix. Pg. Cartório
39 Tarifa título baixado acerto BCO
40 Baixa registro em duplicidade
41 Tarifa título baixado decurso prazo
42 Tarifa título baixado Judicialmente
43 Tarifa título baixado via remessa
44 Tarifa título baixado rastreamento
45 Tarifa título baixado conf. Pedido
46 Tarifa título baixado protestado
47 Tarifa título baixado p/ devolução
48 Tarifa título baixado franco pagto
49 Tarifa título baixado SUST/RET/CARTÓRIO
50 Tarifa título baixado SUS/SEM/REM/CARTÓRIO
51 Tarifa título transferido desconto
52 Cobrado baixa manual
53 Baixa por acerto cliente
54 Tarifa baixa por contabilidade
55 Tr. tentativa cons deb aut
56 Tr. credito online
57 Tarifa reg/pagto Bradesco Expresso
58 Tarifa emissão Papeleta
59 Tarifa fornec papeleta semi preenchida
60 Acondicionador de papeletas (RPB)S
61 Acond. De papelatas (RPB)s PERSONAL
62 Papeleta formulário branco
63 Formulário A4 serrilhado
64 Fornecimento de softwares transmiss
65 Fornecimento de softwares consulta
66 Fornecimento Micro Completo
67 Fornecimento MODEN
68 Fornecimento de máquina FAX
69 Fornecimento de máquinas óticas
70 Fornecimento de Impressoras
71 Reativação de título
72 Alteração de produto negociado
73 Tarifa emissão de contra recibo
74 Tarifa emissão 2ª via papeleta
75 Tarifa regravação arquivo retorno
76 Arq. Títulos a vencer mensal
77 Listagem auxiliar de crédito
78 Tarifa cadastro cartela instrução permanente
79 Canalização de Crédito
80 Cadastro de Mensagem Fixa
81 Tarifa reapresentação automática título
82 Tarifa registro título déb. Automático
83 Tarifa Rateio de Crédito
84 Emissão papeleta sem valor
85 Sem uso
86 Cadastro de reembolso de diferença
87 Relatório fluxo de pagto
88 Emissão Extrato mov. Carteira
89 Mensagem campo local de pagto
90 Cadastro Concessionária serv. Publ
91 Classif. Extrato Conta Corrente
92 Contabilidade especial
93 Realimentação pagto
94 Repasse de Créditos
96 Tarifa reg. Pagto outras mídias
97 Tarifa Reg/Pagto – Net Empresa
98 Tarifa título pago vencido
99 TR Tít. Baixado por decurso prazo
`,
    "29": `
78 Pagador alega que faturamento e indevido
95 Pagador aceita/reconhece o faturamento
`,
    "30": `
01 Código do Banco inválido
04 Código de ocorrência não permitido para a carteira
05 Código da ocorrência não numérico
08 Nosso número inválido
15 Característica da cobrança incompatível
16 Data de vencimento inválido
17 Data de vencimento anterior a data de emissão
18 Vencimento fora do prazo de operação
24 Data de emissão Inválida
26 Código de juros de mora inválido
27 Valor/taxa de juros de mora inválido
28 Código de desconto inválido
29 Valor do desconto maior/igual ao valor do Título
30 Desconto a conceder não confere
31 Concessão de desconto já existente (Desconto anterior)
32 Valor do IOF inválido
33 Valor do abatimento inválido
34 Valor do abatimento maior/igual ao valor do Título
38 Prazo para protesto/ Negativação inválido
39 Pedido para protesto/ Negativação não permitido para o título
40 Título com ordem/pedido de protesto/Negativação emitido
42 Código para baixa/devolução inválido
46 Tipo/número de inscrição do pagador inválidos
48 Cep Inválido
53 Tipo/Número de inscrição do pagador/avalista inválidos
54 Pagador/avalista não informado
57 Código da multa inválido
58 Data da multa inválida
60 Movimento para Título não cadastrado
79 Data de Juros de mora Inválida
80 Data do desconto inválida
85 Título com Pagamento Vinculado
88 E-mail Pagador não lido no prazo 5 dias
91 E-mail pagador não recebido
`,
    "32": `
01 Código do Banco inválido
02 Código do registro detalhe inválido
04 Código de ocorrência não permitido para a carteira
05 Código de ocorrência não numérico
07 Agência/Conta/dígito inválidos
08 Nosso número inválido
10 Carteira inválida
15 Características da cobrança incompatíveis
16 Data de vencimento inválida
17 Data de vencimento anterior a data de emissão
18 Vencimento fora do prazo de operação
20 Valor do título inválido
21 Espécie do Título inválida
22 Espécie não permitida para a carteira
24 Data de emissão inválida
28 Código de desconto via Telebradesco inválido
29 Valor do desconto maior/igual ao valor do Título
30 Desconto a conceder não confere
31 Concessão de desconto - Já existe desconto anterior
33 Valor do abatimento inválido
34 Valor do abatimento maior/igual ao valor do Título
36 Concessão abatimento - Já existe abatimento anterior
38 Prazo para protesto/ Negativação inválido
39 Pedido para protesto/ Negativação não permitido para o título
40 Título com ordem/pedido de protesto/Negativação emitido
41 Pedido de sustação/excl p/ Título sem instrução de protesto/Negativação
42 Código para baixa/devolução inválido
45 Nome do Pagador não informado
46 Tipo/número de inscrição do Pagador inválidos
47 Endereço do Pagador não informado
48 CEP Inválido
50 CEP referente a um Banco correspondente
53 Tipo de inscrição do pagador avalista inválidos
60 Movimento para Título não cadastrado
85 Título com pagamento vinculado
86 Seu número inválido
94 Título Penhorado – Instrução Não Liberada pela Agência
97 Instrução não permitida título negativado
98 Inclusão Bloqueada face a determinação Judicial
99 Telefone beneficiário não informado / inconsistente
`,
    "35": `
81 Tentativas esgotadas, baixado
82 Tentativas esgotadas, pendente
83 Cancelado pelo Pagador e Mantido Pendente, conforme negociação
84 Cancelado pelo pagador e baixado, conforme negociação
`,
    "06 15 17": `
00 Título pago com dinheiro
15 Título pago com cheque
18 Pagamento Parcial
`,
  },
};

/** What its CNAB 240 adds to FEBRABAN's, or changes. */
export const BRADESCO_240: Texts = {
  occurrences: `
73 Confirmação recebimento pedido de negativação
`,
};
