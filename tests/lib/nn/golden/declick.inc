// Written by tools/fit, whose README.md gives the recipe and credits the recordings.
{"output", 2, 40, nn::Encoding::floats,
"wU/gwfFGycG4Ea7Bz5ihwTvVl8Fr94rBXsNzwbsPR8HxjyvBCN0hwYDlQMGQ1WHB5Q5pwaQ5gcF4LHTBJ2GKwYPgkcHGvqzB53XPwTpw38EZ"
"qeXBGHnfwe+sx8ElsazBaUuhwaUyl8FVb4rBjW9xwUbwRMHh6CrBdJ8iwfb8QsGll2PBJrJpwUr/gcHgNnTBSnKKwZeBksF/M6/BOq/QwbDX"
"IsEuSVLBuqR5wQpjkMFqPZ/BTo+gwUpzn8FXaZLBfvV5wXpJSsEdex/B5/AFwaWH58CXUPPAl60PwTEWJsFjhDXBV1s/wRp2QsHWZCnBELAW"
"wZ2GJMESq1XBeHh7wTprkcG6f5/BsKagwbJBn8H9WJHBS353wfCKR8E5Ux7BydgDwVSJ58BBjfXATfsQwXYKJ8E05TbB3ERAwcCXQME"
},
