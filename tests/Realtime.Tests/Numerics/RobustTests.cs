using Field.Realtime.Numerics;

namespace Field.Realtime.Tests.Numerics;

public sealed class RobustTests
{
    private static readonly double[] Odd =
        [double.NaN, double.NegativeInfinity, double.PositiveInfinity, double.MaxValue, 0, double.Epsilon];

    [Fact]
    public void Selecting_gives_what_sorting_would()
    {
        Random dice = new(1);
        for (int round = 0; round < 3000; round++)
        {
            int kinds = 1 + dice.Next(40), index = dice.Next(1 + (round % 60));
            double[] values = [.. Enumerable.Range(0, 1 + (round % 60))
                .Select(_ => dice.Next(10) < round % 5 ? Odd[dice.Next(Odd.Length)] : dice.Next(kinds) - 5)];
            double[] sorted = [.. values.Order()];

            Assert.Equal(sorted[index], Robust.Select(values, index));
            Assert.Equal(sorted[index..], values[index..].Order());
        }
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(0.5, 3)]
    [InlineData(0.75, 5)]
    [InlineData(1, 8)]
    public void A_quantile_lies_between_its_two_neighbours(double share, double wanted) =>
        Assert.Equal(wanted, Robust.Quantile(stackalloc double[] { 8, 1, 4, 2 }, share));
}
