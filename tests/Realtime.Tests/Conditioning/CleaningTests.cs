using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Tests.Imaging;
using Field.Simulation;
using Field.Simulation.Signal;

namespace Field.Realtime.Tests.Conditioning;

/// <summary>What is chosen from two simulated shots, against what the simulator put in them.</summary>
public sealed class CleaningTests
{
    private static readonly SimulatedLine Land = SimulatedLine.Land with { ShotCount = 2, Noise = 0.3 };

    [Fact]
    public void The_band_is_the_reflections_and_not_that_of_the_loudest_energy()
    {
        // A slow hum of many phases swamps each trace, first arrival and all.
        SimulatedLine line = Land with { PeakHz = 45, Noise = 0.1 };
        Random random = new(1);
        Recipe recipe = new TestLine(line, line.Shots().Select(shot => WithTone(shot, 11, random))).Layout().Recipe;
        Assert.InRange(recipe.LowCut, 16, 35);
        Assert.InRange(recipe.HighCut, 65, 110);
    }

    [Fact]
    public void Noise_alone_has_no_coherent_band_and_no_linear_noise()
    {
        Recipe recipe = Chosen(Land.Over(earth => earth with { ReflectorCount = 0 }));
        Assert.Null(recipe.Coherent);
        Assert.Equal(default, recipe.Cleaning.Noise);
        Assert.Equal(0, recipe.Cleaning.FanSpeed);
    }

    [Fact]
    public void Each_linear_wave_is_measured_and_only_one_that_is_not_aliased_is_filtered()
    {
        Cleaning roll = Chosen(Land with { DispersiveRoll = 10 }).Cleaning;
        Assert.InRange(roll.Noise.GroundRoll, 450, 750);
        Assert.Equal((0, roll.Noise.GroundRoll), (roll.FanSpeed, roll.ConeSpeed));

        Cleaning guided = Chosen(Land with { GuidedWaves = 6 }).Cleaning;
        Assert.InRange(guided.Noise.GuidedWaves, 1080, 1900);
        Assert.InRange(guided.FanSpeed, 1080, 1900);

        Assert.InRange(Chosen(Land with { AirWave = 30 }).Cleaning.Noise.AirWave, 325, 355);
        Assert.Equal(0, Chosen(Land).Cleaning.FanSpeed);
    }

    [Theory]
    [InlineData(nameof(DeconvolutionKind.Spiking))]
    [InlineData(nameof(DeconvolutionKind.Predictive))]
    [InlineData(nameof(DeconvolutionKind.Whitening))]
    public void Deconvolution_takes_out_ringing(string kind)
    {
        TestLine line = new(Land with { Wavelet = WaveletShape.Causal, Ringing = 0.8, Noise = 0.1 });
        double Ringing(DeconvolutionKind with)
        {
            Recipe recipe = line.Layout(new() { LowCutHz = 14, HighCutHz = 60, Conditioning = new() { Deconvolution = with } }).Recipe;
            float[] trace = new float[recipe.Time.Count];
            ConditionerTests.Apply(recipe, RawTrace.Of(line.Shots[0], 40), trace);

            // The autocorrelation from one period to three.
            int period = (int)(1 / Land.PeakHz / recipe.Time.Step);
            return Enumerable.Range(period, 2 * period)
                .Max(lag => Math.Abs(TensorPrimitives.CosineSimilarity<float>(trace.AsSpan(lag), trace.AsSpan(0, trace.Length - lag))));
        }
        Assert.InRange(Ringing(DeconvolutionKind.None), 0.6, 1);
        Assert.InRange(Ringing(Enum.Parse<DeconvolutionKind>(kind)), 0, 0.35);
    }

    [Fact]
    public void The_settings_overrule_each_choice()
    {
        TestLine line = new(Land with { GuidedWaves = 6 });
        ConditioningSettings off = new() { Deconvolution = DeconvolutionKind.None, LinearNoise = false, Bursts = false };
        Assert.Equal(new Cleaning(), line.Layout(new() { Conditioning = off }).Recipe.Cleaning with { Spacing = 0 });

        ConditioningSettings given = new() { Deconvolution = DeconvolutionKind.Predictive, GapMs = 24, LinearNoiseMps = 2400 };
        Recipe recipe = line.Layout(new() { LowCutHz = 20, HighCutHz = 50, Conditioning = given }).Recipe;
        Assert.Equal((20, 50, 2400), (recipe.LowCut, recipe.HighCut, recipe.Cleaning.FanSpeed));
        Assert.Equal(0.024, recipe.Cleaning.Deconvolution.Gap, 1e-9);
        Assert.Equal(recipe, line.Layout(new() { LowCutHz = 20, HighCutHz = 50, Conditioning = given }).Recipe);
    }

    private static Recipe Chosen(SimulatedLine line) => new TestLine(line).Layout().Recipe;

    private static ShotRecord WithTone(ShotRecord shot, double hertz, Random random) => shot with
    {
        Samples = [.. shot.Samples.Select(trace =>
        {
            float[] samples = trace.ToArray();
            double size = 5 * Math.Sqrt(samples[^100..].Average(sample => sample * sample)), phase = 2 * random.NextDouble();
            for (int i = 0; i < samples.Length; i++)
                samples[i] += (float)(size * double.SinPi(phase + (2 * hertz * i * shot.Header.SampleInterval)));
            return (ReadOnlyMemory<float>)samples;
        })],
    };
}
