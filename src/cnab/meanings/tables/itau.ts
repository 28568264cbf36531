// The codes of Itaú.
import type { Texts } from "../texts.ts";

/** CNAB 400, and CNAB 240 too. */
export const ITAU_400: Texts = {
  occurrences: `
02 Entrada confirmada
03 Entrada rejeitada
04 Alteração de dados - nova entrada
05 Alteração de dados – baixa
06 Liquidação normal
07 Liquidação parcial – cobrança inteligente (b2b)
08 Liquidação em cartório
09 Baixa simples
10 Baixa por ter sido liquidado
11 Em ser (só no retorno mensal)
12 Abatimento concedido
13 Abatimento cancelado
14 Vencimento alterado
15 Baixas rejeitadas
16 Instruções rejeitadas
17 Alteração de dados rejeitados
18 Cobrança contratual - instruções/alterações rejeitadas/pendentes
19 Confirma recebimento de instrução de protesto
20 Confirma recebimento de instrução de sustação de protesto /tarifa
21 Confirma recebimento de instrução de não protestar
23 Título enviado a cartório/tarifa
24 Instrução de protesto rejeitada / sustada / pendente
25 Alegações do pagador
26 Tarifa de aviso de cobrança
27 Tarifa de extrato posição (B40X)
28 Tarifa de relação das liquidações
29 Tarifa de manutenção de títulos vencidos
30 Débito mensal de tarifas (para entradas e baixas)
32 Baixa por ter sido protestado
33 Custas de protesto
34 Custas de sustação
35 Custas de cartório distribuidor
36 Custas de edital
37 Tarifa de emissão de boleto/tarifa de envio de duplicata
38 Tarifa de instrução
39 Tarifa de ocorrências
40 Tarifa mensal de emissão de boleto/tarifa mensal de envio de duplicata
41 Débito mensal de tarifas – extrato de posição (b4ep/b4ox)
42 Débito mensal de tarifas – outras instruções
43 Débito mensal de tarifas – manutenção de títulos vencidos
44 Débito mensal de tarifas – outras ocorrências
45 Débito mensal de tarifas – protesto
46 Débito mensal de tarifas – sustação de protesto
47 Baixa com transferência para desconto
48 Custas de sustação judicial
51 Tarifa mensal ref a entradas bancos correspondentes na carteira
52 Tarifa mensal baixas na carteira
53 Tarifa mensal baixas em bancos correspondentes na carteira
54 Tarifa mensal de liquidações na carteira
55 Tarifa mensal de liquidações em bancos correspondentes na carteira
56 Custas de irregularidade
57 Instrução cancelada
59 Baixa por crédito em c/c através do sispag
60 Entrada rejeitada carnê
61 Tarifa emissão aviso de movimentação de títulos (2154)
62 Débito mensal de tarifa - aviso de movimentação de títulos (2154)
63 Título sustado judicialmente
64 Entrada confirmada com rateio de crédito
65 Pagamento com cheque – aguardando compensação
69 Cheque devolvido
71 Entrada registrada, aguardando avaliação
72 Baixa por crédito em c/c através do sispag sem título correspondente
73 Confirmação de entrada na cobrança simples – entrada não aceita na cobrança contratual
74 Instrução de negativação expressa rejeitada
75 Confirmação de recebimento de instrução de entrada em negativação expressa
76 Cheque compensado
77 Confirmação de recebimento de instrução de exclusão de entrada em negativação expressa
78 Confirmação de recebimento de instrução de cancelamento de negativação expressa
79 Negativação expressa informacional
80 Confirmação de entrada em negativação expressa – tarifa
82 Confirmação do cancelamento de negativação expressa – tarifa
83 Confirmação de exclusão de entrada em negativação expressa por liquidação – tarifa
85 Tarifa por boleto (até 03 envios) cobrança ativa eletrônica
86 Tarifa email cobrança ativa eletrônica
87 Tarifa SMS cobrança ativa eletrônica
88 Tarifa mensal por boleto (até 03 envios) cobrança ativa eletrônica
89 Tarifa mensal email cobrança ativa eletrônica
90 Tarifa mensal SMS cobrança ativa eletrônica
91 Tarifa mensal de exclusão de entrada de negativação expressa
92 Tarifa mensal de cancelamento de negativação expressa
93 Tarifa mensal de exclusão de negativação expressa por liquidação
94 Confirma recebimento de instrução de não negativar
`,
  reasons: {
    "03 60": `
03 Não foi possível atribuir a agência pelo CEP ou CEP inválido
04 Sigla do estado inválida
05 Prazo da operação menor que prazo mínimo ou maior que o máximo
07 Valor do título maior que 10.000.000,00
08 Nome do pagador: não informado ou deslocado
09 Agência encerrada
10 Logradouro: não informado ou deslocado
11 CEP não numérico
12 Nome do sacador/avalista não informado ou deslocado
13 CEP incompatível com a sigla do estado
14 Nosso número já registrado no cadastro do banco ou fora da faixa
15 Nosso número em duplicidade no mesmo movimento
18 Data de entrada inválida para operar com esta carteira
19 Ocorrência inválida
21 Ag. cobradora: carteira não aceita depositária correspondente
22 Carteira não permitida (necessário cadastrar faixa livre)
27 CNPJ do beneficiário inapto
29 Categoria da conta inválida
30 Entradas bloqueadas, conta suspensa em cobrança
31 Agência/conta do beneficiário sem permissão para protesto
35 IOF maior que 5%
36 Quantidade de moeda incompatível com valor do título
37 CNPJ/CPF do pagador não numérico ou igual a zeros
42 Nosso número fora de faixa
44 Conta migrada
52 Empresa não aceita banco correspondente
53 Empresa não aceita banco correspondente - cobrança mensagem
54 Banco correspondente - título com vencimento inferior a 15 dias
55 CEP não pertence à depositária informada
56 Vencto superior a 180 dias da data de entrada
57 CEP só depositária bco do brasil com vencto inferior a 8 dias
60 Valor do abatimento inválido
61 Juros de mora maior que o permitido
62 Valor ou data do desconto inválidos
63 Valor da importância por dia de desconto (idd) não permitido
64 Data de emissão do título inválida
65 Taxa financto: taxa inválida (vendor)
66 Data de vencto: invalida/fora de prazo de operação (mínimo ou máximo)
67 Valor do título/quantidade de moeda inválido
68 Carteira inválida
69 Carteira inválida para títulos com rateio de crédito
70 Beneficiário não cadastrado para fazer rateio de crédito
78 Duplicidade de agência/conta beneficiária do rateio de crédito
80 Quantidade de contas beneficiárias do rateio maior do que o permitido (máximo de 30 contas por título)
81 Conta para rateio de crédito inválida / não pertence ao Itaú
82 Desconto/abatimento não permitido para títulos com rateio de crédito
83 Valor do título menor que a soma dos valores estipulados para rateio
84 Agência/conta beneficiária do rateio é a centralizadora de crédito
85 Agência/conta do beneficiário é contratual: rateio de crédito não permitido
86 Código do tipo de valor inválido / não previsto para títulos com rateio de crédito
87 Registro tipo 4 sem informação de agências/contas beneficiárias do rateio
90 Cobrança mensagem - número da linha da mensagem inválido
91 DAC agência / conta corrente inválido
92 DAC agência/conta/carteira/nosso número inválido
93 Sigla estado inválida
94 Sigla estado incompatível com CEP do pagador
95 CEP do pagador não numérico ou inválido
96 Endereço / nome / cidade pagador inválido
97 Cobrança mensagem sem mensagem (só de campos fixos), porém com registro do tipo 7 ou 8
98 Registro mensagem sem flash cadastrado, ou com outro flash
99 Conta de cobrança com flash cadastrado e sem registro de mensagem correspondente
`,
    "17": `
02 Agência cobradora inválida ou com o mesmo conteúdo
04 Sigla do estado inválida
05 Data de vencimento inválida ou com o mesmo conteúdo
06 Valor do título com outra alteração simultânea
08 Nome do pagador com o mesmo conteúdo
09 Agência/conta incorreta
11 CEP inválido
13 Seu número com o mesmo conteúdo
16 Abatimento/alteração do valor do título ou solicitação de baixa bloqueada
20 Espécie inválida
21 Agência cobradora não consta no cadastro de depositária ou em encerramento
23 Data de emissão do título inválida ou com mesmo conteúdo
41 Campo aceite inválido ou com mesmo conteúdo
42 Alteração inválida para título vencido
43 Alteração bloqueada – vencimento já alterado
53 Instrução com o mesmo conteúdo
54 Data vencimento para bancos correspondentes inferior ao aceito pelo banco
55 Alterações iguais para o mesmo controle (agência/conta/carteira/nosso número)
56 CNPJ/CPF inválido não numérico ou zerado
57 Prazo de vencimento inferior a 15 dias
60 Valor de IOF – alteração não permitida para carteiras de n.s. – moeda variável
61 Título já baixado ou liquidado ou não existe título correspondente no sistema
66 Alteração não permitida para carteiras de notas de seguros – moeda variável
81 Alteração bloqueada – título com protesto / negativação expressa
87 Alteração bloqueada – título com rateio de crédito
`,
    "16": `
01 Instrução/ocorrência não existente
06 Nosso número igual a zeros
09 CNPJ/CPF do sacador/avalista inválido
10 Valor do abatimento igual ou maior que o valor do título
11 Segunda instrução/ocorrência não existente
14 Registro em duplicidade
15 CNPJ/CPF informado sem nome do sacador/avalista
19 Valor do abatimento maior que 90% do valor do título
20 Existe sustação de protesto pendente para o título
21 Título não registrado no sistema
22 Título baixado ou liquidado
23 Instrução não aceita por ter sido emitido último aviso ao pagador
24 Instrução incompatível - existe instrução de protesto para o título
25 Instrução incompatível – não existe instrução de protesto para o título
26 Instrução não aceita por já ter sido emitida a ordem de protesto ao cartório
27 Instrução não aceita por não ter sido emitida a ordem de protesto ao cartório
28 Já existe uma mesma instrução cadastrada anteriormente para o título
29 Valor líquido + valor do abatimento diferente do valor do título registrado
30 Existe uma instrução de não protestar ativa para o título
31 Existe uma ocorrência do pagador que bloqueia a instrução
32 Depositária do título = 9999 ou carteira não aceita protesto
33 Alteração de vencimento igual à registrada no sistema ou que torna o título vencido
34 Instrução de emissão de aviso de cobrança para título vencido antes do vencimento
35 Solicitação de cancelamento de instrução inexistente
36 Título sofrendo alteração de controle (agência/conta/carteira/nosso número)
37 Instrução não permitida para a carteira / agência/conta de cobrança
38 Instrução não permitida para título com rateio de crédito
40 Instrução incompatível – não existe instrução de negativação expressa para o título
41 Instrução não permitida – título deu entrada em negativação expressa
42 Instrução não permitida – título já negativado
43 Prazo inválido para negativação – mínimo dois dias corridos após vencimento
45 Instrução incompatível para o mesmo título nesta data
47 Instrução não permitida – espécie inválida ou não permite esta instrução
48 Dados do pagador inválidos (CPF/CNPJ/nome)
49 Dados do endereço do pagador inválidos
50 Data de emissão do título inválida
51 Instrução não permitida – título com negativação agendada
`,
    "15": `
01 Carteira/nº número não numérico
04 Nosso número em duplicidade num mesmo movimento
05 Solicitação de baixa para título já baixado ou liquidado
06 Solicitação de baixa para título não registrado no sistema
07 Cobrança prazo curto – solicitação de baixa p/ título não registrado no sistema
08 Solicitação de baixa para título em floating
10 Valor do titulo faz parte de garantia de emprestimo
11 Pago através de crédito em c/c e não baixado
`,
    "18": `
16 Abatimento/alteração do valor do título ou solicitação de baixa bloqueados
`,
  },
};
