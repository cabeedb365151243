# Factories plan their own products, and share scarce materials. dantzig_wolfe.run solves this direct model by prices.

set FACTORIES := {"north", "south", "west"};
set PRODUCTS := 1..5;
set MACHINES := 1..3;
set MATERIALS := {"steel", "resin"};

param margin{f in FACTORIES, p in PRODUCTS} := 8 + (ord(f) * 5 + p * p * 3) mod 11;
param hours{f in FACTORIES, m in MACHINES, p in PRODUCTS} := 1 + (ord(f) + 2 * m * p) mod 5;
param shift{f in FACTORIES, m in MACHINES} := 90 + 15 * ((ord(f) + m) mod 4);
param uses{r in MATERIALS, p in PRODUCTS} := 1 + (ord(r) * 3 + p * 2) mod 6;
param stock{r in MATERIALS} := 150 + 60 * ord(r);

var Make{FACTORIES, PRODUCTS} >= 0;

maximize Profit: sum{f in FACTORIES, p in PRODUCTS} margin[f,p] * Make[f,p];
subject to Time{f in FACTORIES, m in MACHINES}: sum{p in PRODUCTS} hours[f,m,p] * Make[f,p] <= shift[f,m];
subject to Stock{r in MATERIALS}: sum{f in FACTORIES, p in PRODUCTS} uses[r,p] * Make[f,p] <= stock[r];
