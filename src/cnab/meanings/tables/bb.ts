// The codes of Banco do Brasil.
import type { Texts } from "../texts.ts";

/** CNAB 400. */
export const BB_400: Texts = {
  occurrences: `
02 Confirmação de Entrada de Título
03 Comando recusado
05 Liquidado sem registro (carteira 17-tipo4)
06 Liquidação Normal
07 Liquidação por Conta
08 Liquidação por Saldo
09 Baixa de Titulo
10 Baixa Solicitada
11 Títulos em Ser (constara somente do arquivo de existência de cobrança, fornecido mediante solicitação do cliente)
12 Abatimento Concedido
13 Abatimento Cancelado
14 Alteração de Vencimento do título
15 Liquidação em Cartório
16 Confirmação de alteração de juros de mora
19 Confirmação de recebimento de instruções para protesto
20 Debito em Conta
21 Alteração do Nome do Sacado
22 Alteração do Endereço do Sacado
23 Indicação de encaminhamento a cartório
24 Sustar Protesto
25 Dispensar Juros de mora
26 Alteração do número do título dado pelo Cedente (Seu número) – 10 e 15 posições
28 Manutenção de titulo vencido
31 Conceder desconto
32 Não conceder desconto
33 Retificar desconto
34 Alterar data para desconto
35 Cobrar Multa
36 Dispensar Multa
37 Dispensar Indexador
38 Dispensar prazo limite para recebimento
39 Alterar prazo limite para recebimento
41 Alteração do número do controle do participante (25 posições)
42 Alteração do número do documento do sacado (CNPJ/CPF)
44 Título pago com cheque devolvido
46 Título pago com cheque, aguardando compensação
72 Alteração de tipo de cobrança (específico para títulos das carteiras 11 e 17)
96 Despesas de Protesto
97 Despesas de Sustação de Protesto
98 Debito de Custas Antecipadas
`,
  reasons: {
    "05 06 07 08 15 46": `
01 Liquidação normal
02 Liquidação parcial
03 Liquidação por saldo
04 Liquidação com cheque a compensar
05 Liquidação de título sem registro (carteira 7 tipo 4)
07 Liquidação na apresentação
09 Liquidação em cartório
10 Liquidação Parcial com Cheque a Compensar
11 Liquidação por Saldo com Cheque a Compensar
`,
    "02": `
00 Por meio magnético
11 Por via convencional
16 Por alteração do código do cedente
17 Por alteração da variação
18 Por alteração da carteira
`,
    "09 10 20": `
00 Solicitada pelo cliente
15 Protestado
18 Por alteração da carteira
19 Débito automático
31 Liquidado anteriormente
32 Habilitado em processo
33 Incobrável por nosso intermédio
34 Transferido para créditos em liquidação
46 Por alteração da variação
47 Por alteração da variação
51 Acerto
90 Baixa automática
`,
    "03": `
01 Identificação inválida
02 Variação da carteira inválida
03 Valor dos juros por um dia inválido
04 Valor do desconto inválido
05 Espécie de título inválida para carteira/variação
06 Espécie de valor invariável inválido
07 Prefixo da agência usuária inválido
08 Valor do título/apólice inválido
09 Data de vencimento inválida
10 Fora do prazo/só admissível na carteira
11 Inexistência de margem para desconto
12 O banco não tem agência na praça do sacado
13 Razões cadastrais
14 Sacado interligado com o sacador (só admissível em cobrança simples- cart. 11 e 17)
15 Titulo sacado contra órgão do Poder Público
16 Titulo preenchido de forma irregular
17 Titulo rasurado
18 Endereço do sacado não localizado ou incompleto
19 Código do cedente inválido
20 Nome/endereço do cliente não informado (ECT)
21 Carteira inválida
22 Quantidade de valor variável inválida
23 Faixa nosso-numero excedida
24 Valor do abatimento inválido
25 Novo número do título dado pelo cedente inválido (Seu número)
26 Valor do IOF de seguro inválido
27 Nome do sacado/cedente inválido
28 Data do novo vencimento inválida
29 Endereço não informado
30 Registro de título já liquidado (carteira 17-tipo 4)
31 Numero do borderô inválido
32 Nome da pessoa autorizada inválido
33 Nosso número já existente
34 Numero da prestação do contrato inválido
35 Percentual de desconto inválido
36 Dias para fichamento de protesto inválido
37 Data de emissão do título inválida
38 Data do vencimento anterior à data da emissão do título
39 Comando de alteração indevido para a carteira
40 Tipo de moeda inválido
41 Abatimento não permitido
42 CEP/UF inválido/não compatíveis (ECT)
43 Código de unidade variável incompatível com a data de emissão do título
44 Dados para débito ao sacado inválidos
45 Carteira/variação encerrada
46 Convenio encerrado
47 Titulo tem valor diverso do informado
48 Motivo de baixa invalido para a carteira
49 Abatimento a cancelar não consta do título
50 Comando incompatível com a carteira
51 Código do convenente invalido
52 Abatimento igual ou maior que o valor do titulo
53 Titulo já se encontra na situação pretendida
54 Titulo fora do prazo admitido para a conta 1
55 Novo vencimento fora dos limites da carteira
56 Titulo não pertence ao convenente
57 Variação incompatível com a carteira
58 Impossível a variação única para a carteira indicada
59 Titulo vencido em transferência para a carteira 51
60 Titulo com prazo superior a 179 dias em variação única para carteira 51
61 Titulo já foi fichado para protesto
62 Alteração da situação de débito inválida para o código de responsabilidade
63 DV do nosso número inválido
64 Titulo não passível de débito/baixa – situação anormal
65 Titulo com ordem de não protestar – não pode ser encaminhado a cartório
66 Número do documento do sacado (CNPJ/CPF) inválido
67 Titulo/carne rejeitado
69 Valor/Percentual de Juros Inválido
70 Título já se encontra isento de juros
71 Código de Juros Inválido
72 Prefixo da Ag. cobradora inválido
73 Numero do controle do participante inválido
74 Cliente não cadastrado no CIOPE (Desconto/Vendor)
75 Qtde. de dias do prazo limite p/ recebimento de título vencido inválido
76 Titulo excluído automaticamente por decurso de prazo CIOPE
77 Titulo vencido transferido para a conta 1 – Carteira vinculada
80 Nosso numero inválido
81 Data para concessão do desconto inválida
82 CEP do sacado inválido
83 Carteira/variação não localizada no cedente
84 Título não localizado na existência/Baixado por protesto
85 Recusa do Comando “41” – Parâmetro de Liquidação Parcial
99 Outros motivos
`,
  },
};
