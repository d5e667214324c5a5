// Written by tools/fit, whose README.md gives the recipe and credits the recordings.
{"output", 2, 40, nn::Encoding::floats,
"bBY1we2Rb8GuqqjBvMLPwfIE08FBCsHBvLCbwaeUk8EyLpDBULpxwSnkQMGNjD7BSztLwbOXc8GbW4PB2Q18wXUvdcFVW0/BySgowdN7DsEC"
"wyDBXbw1wZGbdME9+qvBAT7QwVJ30sFezr7B//qZwXjIk8GOLo/BjB1uwao7P8F3JD7BXMlMwSXId8EU9oLBKml8wS4FcsFk6EvBW04lwau+"
"csGmHWfB/yJfwY3QPcHtqB3BzWIXwY1eDcFxXCHB11gywR+cHsFSLfTAxn7WwJbB38CjFwjB57YpwYd9KcE1jjjB+WVMwcexX8HaeW/BdSR3"
"wU4Mc8GLIGbBFwtfwUkFPMEYshzBoAUXwZpXDcFqmCLBea8ywXsvHMHG2/HAhvXUwJii4cCGwQnBIIwqwSmjKcGbSzrBJ1hNwS30YME"
},
