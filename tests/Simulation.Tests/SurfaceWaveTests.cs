using System.Numerics;

namespace Field.Simulation.Tests;

public sealed class SurfaceWaveTests
{
    /// <summary>Channel n lies 5 n metres from the source, over 1,800 m/s, and nothing reflects. The source peaks at 28 Hz.</summary>
    private static readonly SimulatedLine Empty = SimulatedLine.Land.Over(earth => earth with { ReflectorCount = 0 }) with
    {
        Spread = SpreadKind.Streamer,
        ReceiverInterval = 5,
        Delay = -0.2,
        Noise = 0,
        GainScatter = 0,
        FirstArrivals = 0,
    };

    [Theory]
    [InlineData(6.3, 727.2)]
    [InlineData(12.6, 603)]
    [InlineData(25.2, 478.8)]
    public void Ground_roll_slows_as_its_frequency_rises(double hertz, double velocity) =>
        Assert.Equal(velocity, PhaseVelocity(Empty with { DispersiveRoll = 1 }, hertz), 0.005 * velocity);

    /// <summary>Below 29.4 Hz only the first mode is trapped. The layer is 34.4 m of 1,080 m/s.</summary>
    [Theory]
    [InlineData(15)]
    [InlineData(20)]
    [InlineData(25)]
    public void A_guided_wave_meets_the_conditions_at_the_base_of_its_layer(double hertz)
    {
        double velocity = PhaseVelocity(Empty with { GuidedWaves = 1 }, hertz);
        Assert.InRange(velocity, 1080, 1800);
        double vertical = Math.Tau * hertz * Math.Sqrt(Math.Pow(1080, -2) - Math.Pow(velocity, -2));
        double decay = Math.Tau * hertz * Math.Sqrt(Math.Pow(velocity, -2) - Math.Pow(1800, -2));
        // Pressure is sin(kz) in the layer and exp(-decay z) below it, and its logarithmic derivative is continuous.
        Assert.Equal(-decay, vertical / Math.Tan(vertical * 34.44), 0.03 * decay);
    }

    [Fact]
    public void Nothing_is_guided_below_the_cut_off()
    {
        float[] trace = (Empty with { GuidedWaves = 1 }).Shot(0).Samples[60].ToArray();
        Assert.True(Spectrum(trace, 7).Magnitude < 0.01 * Spectrum(trace, 20).Magnitude);
    }

    [Fact]
    public void Ground_roll_that_comes_after_the_record_does_not_wrap_round_into_it()
    {
        var samples = (Empty with { DispersiveRoll = 1, ReceiverInterval = 100 }).Shot(0).Samples;
        Assert.InRange(samples[0].ToArray().Max(Math.Abs), 1, 3);
        Assert.All(samples.Skip(24), trace => Assert.True(trace.ToArray().Max(Math.Abs) < 0.01));
    }

    [Fact]
    public void A_ringing_wavelet_resonates_and_starts_no_sooner()
    {
        SimulatedLine line = Empty with { FirstArrivals = 1, Wavelet = Signal.WaveletShape.Causal };
        float[] plain = line.Shot(0).Samples[60].ToArray();
        float[] ringing = (line with { Ringing = 0.7 }).Shot(0).Samples[60].ToArray();
        Assert.Equal(Array.FindIndex(plain, value => value != 0), Array.FindIndex(ringing, value => value != 0));
        Assert.Equal(1 / 0.3, (Spectrum(ringing, 31.25) / Spectrum(plain, 31.25)).Real, 0.01);
        Assert.Equal(1 / 1.7, (Spectrum(ringing, 62.5) / Spectrum(plain, 62.5)).Real, 0.01);
    }

    /// <summary>From the phase that is lost from one channel to the next, between 200 and 300 m.</summary>
    private static double PhaseVelocity(SimulatedLine line, double hertz)
    {
        Complex[] spectra = [.. line.Shot(0).Samples.Skip(39).Take(21).Select(trace => Spectrum(trace.ToArray(), hertz))];
        return Math.Tau * hertz * line.ReceiverInterval / spectra.Zip(spectra.Skip(1), (near, far) => (near / far).Phase).Average();
    }

    private static Complex Spectrum(float[] trace, double hertz) => trace
        .Select((value, i) => Complex.FromPolarCoordinates(value, -Math.Tau * hertz * i * Empty.SampleInterval)).Aggregate(Complex.Add);
}
