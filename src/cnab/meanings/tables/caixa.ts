// The codes of Caixa.
import type { Texts } from "../texts.ts";

/** CNAB 400. */
export const CAIXA_400: Texts = {
  occurrences: `
01 Entrada Confirmada
02 Baixa Manual Confirmada
03 Abatimento Concedido
04 Abatimento Cancelado
05 Vencimento Alterado
06 Uso da Empresa Alterado
07 Prazo de Protesto Alterado
08 Prazo de Devolução Alterado
09 Alteração Confirmada
10 Alteração com reemissão de boleto confirmada
11 Alteração da opção de Protesto para Devolução Confirmada
12 Alteração da opção de Devolução para Protesto Confirmada
20 Em Ser
21 Liquidação
22 Liquidação em Cartório
23 Baixa por Devolução
25 Baixa por Protesto
26 Título enviado para Cartório
27 Sustação de Protesto
28 Estorno de Protesto
29 Estorno de Sustação de Protesto
30 Alteração de Título
31 Tarifa sobre Título Vencido
32 Outras Tarifas de Alteração
33 Estorno de Baixa / Liquidação
34 Tarifas Diversas
35 Liquidação On-line
36 Estorno de Liquidação On-line
37 Transferência para a cobrança simples
38 Transferência para a cobrança descontada
51 Reconhecido pelo pagador DDA
52 Não reconhecido pelo pagador DDA
53 Recusado no DDA
99 Rejeição do título
A4 Pagador DDA
`,
  reasons: {
    "02 21 22 23 25": `
02 Unidade Lotérica
03 Agências CAIXA
04 Compensação Eletrônica
06 Internet Banking
07 Correspondente CAIXA Aqui
08 Em Cartório
09 Comandada Banco
10 Comandada Cliente via Arquivo
11 Comandada Cliente On-line
`,
    "99": `
01 Movimento sem Beneficiário Correspondente
02 Movimento sem Título Correspondente
08 Movimento para título já com movimentação no dia
09 Nosso Número não pertence ao Beneficiário
10 Inclusão de título já existente na base
12 Movimento duplicado
13 Entrada Inválida para Cobrança Caucionada (Beneficiário não possui conta Caução)
20 CEP do Pagador não encontrado
21 Agência cobradora não encontrada (agência designada para cobradora não cadastrada no sistema)
22 Agência Beneficiário não encontrada (Agência do Beneficiário não cadastrada no sistema)
26 Data de vencimento inválida
44 CEP do sacado inválido
45 Data de Vencimento com prazo superior ao limite
49 Prazo de protesto/devolução inválido
50 Movimento inválido para título enviado a Cartório
54 Faixa de CEP da Agência Cobradora não abrange CEP do Pagador
55 Título já com opção de Devolução
56 Processo de Protesto em andamento
57 Título já com opção de Protesto
58 Processo de devolução em andamento
59 Novo prazo p/ Protesto/Devolução inválido
76 Alteração do prazo de protesto inválida
77 Alteração do prazo de devolução inválida
82 CNPJ/CPF do Pagador inválido (dígito não confere)
83 Número do Documento (seu número) inválido
84 Protesto inválido para título sem Número do documento (seu número)
`,
  },
};

/** What its CNAB 240 adds to FEBRABAN's, or changes. */
export const CAIXA_240: Texts = {
  occurrences: `
01 Solicitação de Impressão de Títulos Confirmada
35 Confirmação de Inclusão Banco de Pagador
36 Confirmação de Alteração Banco de Pagador
37 Confirmação de Exclusão Banco de Pagador
38 Emissão de Boletos de Banco de Pagador
39 Manutenção de Pagador Rejeitada
40 Entrada de Título via Banco de Pagador Rejeitada
41 Manutenção de Banco de Pagador Rejeitada
44 Estorno de Baixa / Liquidação
45 Alteração de Dados
46 Liquidação On-line
47 Estorno de Liquidação On-line
62 Confirmação de alteração do valor/percentual mínimo/máximo
`,
  reasons: {
    "02 03 26 30": `
11 Data de Geração Inválida
13 Identif. Da Emissão do Boleto Inválida
64 Entrada Inválida para Cobrança Caucionada
65 CEP do Pagador não encontrado
66 Agencia Cobradora não encontrada
67 Agencia Beneficiário não encontrada
68 Movimentação inválida para título
69 Alteração de dados inválida
70 Apelido do cliente não cadastrado
71 Erro na composição do arquivo
72 Lote de serviço inválido
73 Código do Beneficiário inválido
74 Beneficiário não pertencente a Cobrança Eletrônica
75 Nome da Empresa inválido
76 Nome do Banco inválido
77 Código da Remessa inválido
78 Data/Hora Geração do arquivo inválida
79 Número Sequencial do arquivo inválido
80 Versão do Lay out do arquivo inválido
81 Literal REMESSA-TESTE - Válido só p/ fase testes
82 Literal REMESSA-TESTE - Obrigatório p/ fase testes
83 Tp Número Inscrição Empresa inválido
84 Tipo de Operação inválido
85 Tipo de serviço inválido
86 Forma de lançamento inválido
87 Número da remessa inválido
88 Número da remessa menor/igual remessa anterior
89 Lote de serviço divergente
90 Número sequencial do registro inválido
91 Erro seq de segmento do registro detalhe
92 Cod movto divergente entre grupo de segm
93 Qtde registros no lote inválido
94 Qtde registros no lote divergente
95 Qtde lotes no arquivo inválido
96 Qtde lotes no arquivo divergente
97 Qtde registros no arquivo inválido
98 Qtde registros no arquivo divergente
99 Código de DDD inválido
AA Cód Desconto Preenchido, Obrig Data e Valor/Perc
AB Cod Desconto Obrigatório p/ Cód Mov = 7
AC Forma de Cadastramento Inválida
AD Data de Desconto deve estar em Ordem Crescente
AE Data de Desconto é Posterior a Data de Vencimento
AF Título não está com situação Em Aberto
AG Título já está Vencido / Vencendo
AH Não existe desconto a ser cancelado
AI Data solicitada p/ Prot/Dev é anterior à data atual
AJ Código do Pagador Inválido
AK Número da Parcela Invalida ou Fora de Sequencia
AL Estorno de Envio Não Permitido
AM Nosso Numero Fora de Sequencia
CA Autorização de pagamento parcial inválida
CB Identificação do tipo de pagamento inválida
CC Quantidade de pagamentos possíveis inválida
CD Tipo de valor máximo inválido
CE Valor/percentual máximo inválido
CF Tipo de valor mínimo inválido
CG Valor/percentual mínimo inválido
CH Segmento Y53 não informado
CI Alteração do valor/percentual mínimo/máximo inválida para o tipo de pagamento do título
CJ Valor/percentual mínimo/máximo igual ao cadastrado
CK Título autorizado para pagamentos parciais não pode ser desautorizado
CL Quantidade de pagamentos possíveis menor que a quantidade de pagamentos realizados
VA Arq.Ret.Inexis. P/ Redisp. Nesta Dt/Nro
VB Registro Duplicado
VC Beneficiário deve ser padrão CNAB240
VD Ident. Banco Pagador Inválida
VE Num Docto Cobr Inválido
VF Vlr/Perc a ser concedido inválido
VG Data de Inscrição Inválida
VH Data Movto Inválida
VI Data Inicial Inválida
VJ Data Final Inválida
VK Banco de Pagador já cadastrado
VL Beneficiário não cadastrado
VM Número de Lote Duplicado
VN Forma de Emissão de Boleto Inválida
VO Forma Entrega Boleto Inválida p/ Emissão via Banco
VP Forma Entrega Boleto Invalida p/ Emissão via Beneficiário
VQ Opção para Endosso Inválida
VR Tipo de Juros ao Mês Inválido
VS Percentual de Juros ao Mês Inválido
VT Percentual / Valor de Desconto Inválido
VU Prazo de Desconto Inválido
VV Preencher Somente Percentual ou Valor
VW Prazo de Multa Invalido
VX Perc. Desconto tem que estar em ordem decrescente
VY Valor Desconto tem que estar em ordem decrescente
VZ Dias/Data desconto tem que estar em ordem decrescente
WA Vlr Contr p/ aquisição de Bens Inválid
WB Vlr Contr p/ Fundo de Reserva Inválid
WC Vlr Rend. Aplicações Financ Inválido
WD Valor Multa/Juros Monetários Inválido
WE Valor Prêmios de Seguro Inválido
WF Valor Custas Judiciais Inválido
WG Valor Reembolso de Despesas Inválido
WH Valor Outros Inválido
WI Valor de Aquisição de Bens Inválido
WJ Valor Devolvido ao Consorciado Inválido
WK Vlr Desp. Registro de Contrato Inválido
WL Valor de Rendimentos Pagos Inválido
WM Data de Descrição Inválida
WN Valor do Seguro Inválido
WO Data de Vencimento Inválida
WP Data de Nascimento Inválida
WQ CPF/CNPJ do Aluno Inválido
WR Data de Avaliação Inválida
WS CPF/CNPJ do Locatário Inválido
WT Literal da Remessa Inválida
WU Tipo de Registro Inválido
WV Modelo Inválido
WW Código do Banco de Pagadores Inválido
WX Banco de Pagadores não Cadastrado
WY Qtde dias para Protesto tem que estar entre 2 e 90
WZ Não existem Pagadores para este Banco
XA Preço Unitário do Produto Inválido
XB Preço Total do Produto Inválido
XC Valor Atual do Bem Inválido
XD Quantidade de Bens Entregues Inválido
XE Quantidade de Bens Distribuídos Inválido
XF Quantidade de Bens não Distribuídos Inválido
XG Número da Próxima Assembleia Inválido
XH Horário da Próxima Assembleia Inválido
XI Data da Próxima Assembleia Inválida
XJ Número de Ativos Inválido
XK Número de Desistentes Excluídos Inválido
XL Número de Quitados Inválido
XM Número de Contemplados Inválido
XN Número de não Contemplados Inválido
XO Data da Última Assembleia Inválida
XP Quantidade de Prestações Inválida
XQ Data de Vencimento da Parcela Inválida
XR Valor da Amortização Inválida
XS Código do Personalizado Inválido
XT Valor da Contribuição Inválida
XU Percentual da Contribuição Inválido
XV Valor do Fundo de Reserva Inválido
XW Número Parcela Inválido ou Fora de Sequência
XX Percentual Fundo de Reserva Inválido
XY Prz Desc/Multa Preenchido, Obrigat.Perc. ou Valor
XZ Valor Taxa de Administração Inválida
YA Data de Juros Inválida ou Não Informada
YB Data Desconto Inválida ou Não Informada
YC E-mail Inválido
YD Código de Ocorrência Inválido
YE Pagador já Cadastrado (Banco de Pagadores)
YF Pagador não Cadastrado (Banco de Pagadores)
YG Remessa Sem Registro Tipo 9
YH Identificação da Solicitação Inválida
YI Quantidade Boletos Solicitada Inválida
YJ Trailer do Arquivo não Encontrado
YK Tipo Inscrição do Responsável Inválido
YL Número Inscrição do Responsável Inválido
YM Ajuste de Vencimento Inválido
YN Ajuste de Emissão Inválido
YO Código de Modelo Inválido
YP Vía de Entrega Inválido
YQ Espécie Banco de Pagador Inválido
YR Aceite Banco de Pagador Inválido
YS Pagador já Cadastrado
YT Pagador não Cadastrado
YU Número do Telefone Inválido
YV CNPJ do Condomínio Inválido
YW Indicador de Registro de Título Inválido
YX Valor da Nota Inválido
YY Qtde de dias para Devolução tem que estar entre 1 e 999
YZ Quantidade de Produtos Inválida
ZA Perc. Taxa de Administração Inválido
ZB Valor do Seguro Inválido
ZC Percentual do Seguro Inválido
ZD Valor da Diferença da Parcela Inválido
ZE Perc. Da Diferença da Parcela Inválido
ZF Valor Reajuste do Saldo de Caixa Inválido
ZG Perc. Reajuste do Saldo de Caixa Inválido
ZH Valor Total a Pagar Inválido
ZI Percentual ao Total a Pagar Inválido
ZJ Valor de Outros Acréscimos Inválido
ZK Perc. De Outros Acréscimos Inválido
ZL Valor de Outras Deduções Inválido
ZM Perc. De Outras Deduções Inválido
ZN Valor da Contribuição Inválida
ZO Percentual da Contribuição Inválida
ZP Valor de Juros/Multa Inválido
ZQ Percentual de Juros/Multa Inválido
ZR Valor Cobrado Inválido
ZS Percentual Cobrado Inválido
ZT Valor Disponibilizado em Caixa Inválido
ZU Valor Depósito Bancário Inválido
ZV Valor Aplicações Financeiras Inválido
ZW Data/Valor Preenchidos, Obrigatório Código Desconto
ZX Valor Cheques em Cobrança Inválido
ZY Desconto c/ valor Fixo, Obrigatório Valor do Título
ZZ Código Movimento Inválido p/ Segmento Y8
`,
    "28": `
12 Redisponibilização de Arquivo Retorno Eletrônico
15 Banco de Pagadores
17 Entrega Aviso Disp Boleto via e-mail ao pagador (s/ emissão Boleto)
18 Emissão de Boleto Pré-impresso CAIXA matricial
19 Emissão de Boleto Pré-impresso CAIXA A4
20 Emissão de Boleto Padrão CAIXA
21 Emissão de Boleto/Carnê
31 Emissão de Aviso de Vencido
42 Alteração cadastral de dados do título - sem emissão de aviso
45 Emissão de 2ª via de Boleto Cobrança Registrada
`,
    "06 09 17": `
02 Casa Lotérica
03 Agências CAIXA
06 Internet Banking
07 Correspondente Bancário
`,
  },
};
