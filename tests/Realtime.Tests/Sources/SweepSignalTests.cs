using Field.Acquisition;
using Field.Realtime.Shots;
using Field.Realtime.Sources;

namespace Field.Realtime.Tests.Sources;

public sealed class SweepSignalTests
{
    private static readonly Sweep Plain = new(10, 80, 10) { StartTaper = 0.2, EndTaper = 0.2 };

    [Fact]
    public void A_linear_sweep_has_a_quadratic_phase_under_its_tapers()
    {
        float[] samples = SweepSignal.Of(Plain with { Taper = TaperShape.Linear, PhaseDegrees = 90 }, 0.002);
        Assert.Equal(5000, samples.Length);
        foreach ((int n, double taper) in new[] { (0, 0), (25, 0.25), (1234, 1), (4950, 0.5) })
            Assert.Equal(taper * Math.Cos(Math.Tau * ((10 * n * 0.002) + (3.5 * Math.Pow(n * 0.002, 2)))), samples[n], 1e-5);
    }

    // The correlated wavelet's amplitude is the sweep's power, so a boost of b decibels is b / 2 of power.
    [Theory]
    [InlineData(nameof(SweepShape.Linear), 0, 0), InlineData(nameof(SweepShape.DbPerOctave), 6, 3)]
    [InlineData(nameof(SweepShape.DbPerOctave), -6, -3), InlineData(nameof(SweepShape.DbPerHertz), 0.2, 3)]
    [InlineData(nameof(SweepShape.TPower), 0.5, 3.98)]
    public void A_boost_tilts_the_spectrum_by_what_it_says(string shape, double boost, double decibelsFrom30To60Hz)
    {
        Spectrum spectrum = Spectrum.Of([.. new float[800],
            .. SweepSignal.Of(Plain with { Shape = Enum.Parse<SweepShape>(shape), Boost = boost }, 0.002), .. new float[800]], 0.002);
        Assert.Equal(decibelsFrom30To60Hz, 10 * Math.Log10(spectrum.ShareNear(60, 2.45) / spectrum.ShareNear(30, 2.45)), 0.3);
    }

    [Theory]
    [InlineData(10, 80, 0.002), InlineData(80, 10, 0.004), InlineData(20, 250, 0.00025)]
    public void A_pilot_trace_is_cut_where_its_sweep_ends_and_tells_its_band(double start, double end, double interval)
    {
        float[] sweep = SweepSignal.Of(Plain with { StartHz = start, EndHz = end }, interval);
        Pilot pilot = Pilot.Of("", [.. sweep, .. new float[sweep.Length / 2]], interval, 0)!;
        PilotShape shape = AuxTraces.ShapeOf(pilot);

        Assert.Equal(sweep.Length, pilot.Samples.Length);
        Assert.Equal(start, shape.StartHz, 0.03 * Math.Abs(end - start));
        Assert.Equal(end, shape.EndHz, 0.03 * Math.Abs(end - start));
        Assert.InRange(Samples.Correlation(pilot.At(0.001).Samples, SweepSignal.Of(Plain with { StartHz = start, EndHz = end }, 0.001)),
            0.99, 1.001);
    }
}
