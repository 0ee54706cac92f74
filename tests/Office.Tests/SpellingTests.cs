using System.Globalization;

namespace Field.Office.Tests;

public sealed class SpellingTests
{
    [Fact]
    public void A_number_is_spelt_as_the_framework_spells_it_once_rounded()
    {
        Random dice = new(1);
        double[] values =
        [
            0, -0.0, -0.0004, 0.5, 2.675, -9.9999999, 1e9, 999_999_999.9999995, 1e15, double.MinValue, double.Epsilon,
            .. Enumerable.Range(0, 5000).Select(_ => (dice.NextDouble() - 0.5) * Math.Pow(10, dice.Next(-7, 18))),
        ];
        for (int decimals = 0; decimals <= 7; decimals++)
        {
            Assert.Equal(
                values.Select(value => (Math.Round(value, decimals) + 0.0).ToString("0.######", CultureInfo.InvariantCulture)),
                values.Select(value => Spelling.Number(value, decimals)));
        }
        Assert.Equal(("", ""), (Spelling.Number(double.NaN, 2), Spelling.Number(double.NegativeInfinity, 2)));
    }
}
