using Field.Realtime.Refraction;

namespace Field.Realtime.Tests.Refraction;

public sealed class TimeCurveTests
{
    private const double Soil = 400, Rock = 2200, Thickness = 8;

    private static readonly double Intercept = 2 * Thickness * Math.Sqrt((1 / (Soil * Soil)) - (1 / (Rock * Rock)));

    private static readonly SectionGrid Grid = SectionGrid.For(0.5, 120);

    [Fact]
    public void Soil_on_rock_is_parted_into_the_two_though_a_fifth_of_the_picks_are_a_lobe_late()
    {
        TimeCurve curve = TimeCurve.Of(Picks(from: 1).Select((pick, i) => (pick.Offset, pick.Time + (i % 5 == 0 ? 0.015 : 0))), null)!;
        StartingColumn start = StartingColumn.Of(curve, Grid, 0.015);
        SectionColumn column = new(0, start.Rock, start.Weathering, []);

        Assert.True(curve.HasDirectWave);
        Assert.Equal(Rock, 1 / start.Rock[0], 0.05 * Rock);
        Assert.Equal(Thickness * ((1 / Soil) - (1 / Rock)), column.VerticalDelay(Grid), 0.001);
        Assert.Equal(Thickness, column.Thickness(Grid), 0.2 * Thickness);
    }

    [Fact]
    public void With_no_direct_wave_the_given_soil_sets_the_thickness()
    {
        TimeCurve curve = TimeCurve.Of(Picks(from: 30), Soil)!;

        Assert.False(curve.HasDirectWave);
        Assert.Equal(Thickness, curve.Depth, 0.1);
    }

    [Fact]
    public void Picks_that_are_too_early_for_any_ground_have_a_lead_and_no_weathering()
    {
        TimeCurve curve = TimeCurve.Of(Enumerable.Range(3, 40).Select(i => (25.0 * i, (25.0 * i / Rock) - 0.03)), null)!;

        Assert.Equal(-0.03, curve.Lead, 0.002);
        Assert.All(StartingColumn.Of(curve, Grid, 0.04).Weathering, added => Assert.Equal(0, added));
    }

    [Fact]
    public void One_offset_gives_no_curve() => Assert.Null(TimeCurve.Of(Enumerable.Repeat((10.0, 0.02), 30), null));

    private static IEnumerable<(double Offset, double Time)> Picks(int from) => Enumerable.Range(from, 120 - from)
        .SelectMany(offset => Enumerable.Repeat(((double)offset, Math.Min(offset / Soil, Intercept + (offset / Rock))), 6));
}
