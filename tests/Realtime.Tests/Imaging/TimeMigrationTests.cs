using System.Numerics.Tensors;
using Field.Realtime.Imaging;
using Field.Realtime.Numerics;
using Field.Realtime.Statics;
using Field.Realtime.Velocity;

namespace Field.Realtime.Tests.Imaging;

/// <summary>Zero-offset sections over ground of one velocity, with a wavelet of 25 Hz.</summary>
public sealed class TimeMigrationTests
{
    private const float Velocity = 2000, Width = 10;
    private const int Bins = 201, Middle = 100;
    private static readonly Axis Time = new(0, 0.004, 250);

    [Fact]
    public void A_diffraction_collapses_to_its_apex()
    {
        LineImage image = Section(bin => Pulse(double.Hypot(0.5, 2 * (bin - Middle) * Width / Velocity)));
        Assert.InRange(ShareAtApex(image.Stack), 0, 0.05);
        Assert.InRange(ShareAtApex(TimeMigration.Of(image, Width)), 0.9, 1);

        static double ShareAtApex(StackSection section) =>
            section.Traces.Where(trace => Math.Abs(trace.Bin - Middle) <= 3).Sum(trace => Energy(trace.Samples.AsSpan(115..136)))
            / section.Traces.Sum(trace => Energy(trace.Samples));
    }

    [Theory]
    [InlineData(0, 1, 0.9)]
    [InlineData(0, 2, 0.9)]
    [InlineData(15, 1, 0.85)]
    [InlineData(-30, 1, 0.7)]
    public void A_bed_moves_to_its_true_place_with_its_wavelet(double degrees, int everyNth, double leastAmplitude)
    {
        double Vertical(int bin) => 0.5 + (2 * (bin - Middle) * Width * double.TanPi(degrees / 180) / Velocity);
        double cosine = double.CosPi(degrees / 180);
        LineImage image = Section(bin => bin % everyNth == 0 ? Pulse(Vertical(bin) * cosine) : null);
        foreach (StackTrace trace in TimeMigration.Of(image, Width).Traces.Where(trace => Math.Abs(trace.Bin - Middle) <= 10))
        {
            float[] truth = Pulse(Vertical(trace.Bin), 25 * cosine);
            Assert.InRange(Likeness(truth, trace.Samples), 0.98, 1);
            Assert.InRange(TensorPrimitives.Dot<float>(truth, trace.Samples) / Energy(truth), leastAmplitude, 1.05);
        }
    }

    [Fact]
    public void A_level_bed_under_a_sloping_datum_stays_where_it_is()
    {
        Datum datum = new(0, Velocity)
        {
            Spacing = Bins * Width,
            Nodes = ImmutableSortedDictionary<int, double>.Empty.Add(0, -300).Add(1, 300),
        };
        float[] Trace(int bin) => Pulse(0.5 + (2 * datum.At(bin * Width) / Velocity));
        LineImage image = Section(Trace) with { Floating = datum };
        Assert.InRange(Likeness(Trace(Middle), TimeMigration.Of(image, Width).Traces[Middle].Samples), 0.98, 1);
    }

    [Fact]
    public void Noise_grows_no_louder_and_lines_up_into_no_bed()
    {
        Random random = new(1);
        LineImage image = Section(_ => Enumerable.Range(0, 100)
            .Select(_ => (Time: random.NextDouble(), Size: random.NextSingle() - 0.5f))
            .Aggregate(new float[Time.Count], (sum, one) =>
            {
                TensorPrimitives.MultiplyAdd(Pulse(one.Time), one.Size, sum, sum);
                return sum;
            }));
        StackTrace[] migrated = [.. TimeMigration.Of(image, Width).Traces];
        Assert.InRange(migrated.Sum(trace => Energy(trace.Samples)) / image.Stack.Traces.Sum(trace => Energy(trace.Samples)), 0.05, 1);

        // A wavelength apart, since no dip that can be recorded changes faster.
        double likeness = migrated.Zip(migrated.Skip(8), (a, b) => Likeness(a.Samples, b.Samples)).Average();
        Assert.InRange(likeness, -0.1, 0.1);
    }

    [Fact]
    public void A_tile_depends_on_nothing_beyond_its_reach()
    {
        int count = TimeMigration.TileBins + TimeMigration.Reach;
        Assert.Equal(Last(count), Last(2 * count));

        static float[] Last(int bins) => TimeMigration.Tile(Section(bin => Pulse(0.9 - (bin % 7 * 0.1)), bins, 9000), Width, 0)[^1].Samples;
    }

    private static double Likeness(float[] one, float[] other) => TensorPrimitives.CosineSimilarity<float>(one, other);

    private static double Energy(ReadOnlySpan<float> samples) => TensorPrimitives.SumOfSquares(samples);

    private static float[] Pulse(double at, double hertz = 25) => [.. Enumerable.Range(0, Time.Count)
        .Select(i => Math.PI * hertz * (Time[i] - at)).Select(x => Math.Abs(x) > 5 ? 0 : (float)((1 - (2 * x * x)) * Math.Exp(-x * x)))];

    private static LineImage Section(Func<int, float[]?> samplesOf, int bins = Bins, float velocity = Velocity)
    {
        float[] speeds = [velocity, velocity];
        VelocityModel model = new(new(0, 1, 2), [new ModelColumn(0, [], speeds, speeds, speeds, [], [], [])]);
        IEnumerable<StackTrace?> traces = Enumerable.Range(0, bins)
            .Select(bin => samplesOf(bin) is { } samples ? new StackTrace(bin, bin * Width, 1000, samples) : null);
        return new LineImage(1, 0, "live", "", 0, model, new(Time, [.. traces.OfType<StackTrace>()]), [], []);
    }
}
