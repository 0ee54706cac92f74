using Field.Realtime.Conditioning;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Semblance;
using Field.Realtime.Shots;
using Field.Realtime.Tests.Imaging;

namespace Field.Realtime.Tests.Semblance;

public sealed class SemblanceCubeTests
{
    private static readonly TestLine Line = new(TestLine.Land with { ShotCount = 24 });
    private static readonly GatherLayout Layout = Line.Layout();

    [Fact]
    public void Shot_order_does_not_change_the_cube()
    {
        CheckedShot[] shuffled = [.. Line.Shots];
        new Random(3).Shuffle(shuffled);
        AssertSame(Cube(Line.Shots), Cube(shuffled));
    }

    [Fact]
    public void A_rolling_spread_never_reads_a_shot_back_and_leaves_finished_accumulators_behind()
    {
        var cube = Cramped();
        Line.Shots.ForEach(shot => cube.Add(Condition(shot)));
        Assert.Empty(cube.Backlog.Stale);
        cube.Measure();
        Assert.InRange(cube.Sums.OpenCount, 1, cube.Spectra.Count / 2);
        AssertSame(Cube(Line.Shots), cube);
    }

    [Fact]
    public void A_spread_that_is_wider_than_memory_allows_for_is_read_back_only_once()
    {
        SemblanceCube cube = Cramped();
        MarkStale(cube, Line.Shots[0]);
        Rebuild(cube, Line.Shots[..1]);
        Line.Shots[1..].ForEach(shot => cube.Add(Condition(shot)));
        Assert.Empty(cube.Backlog.Stale);
    }

    [Fact]
    public void A_withdrawn_shot_leaves_no_trace()
    {
        SemblanceCube cube = Cube(Line.Shots);
        List<CheckedShot> others = Line.Shots[..^1];
        MarkStale(cube, Line.Shots[^1]);
        Rebuild(cube, others);
        cube.Measure();
        AssertSame(Cube(others), cube);
    }

    [Fact]
    public void Once_the_spread_is_rolling_a_shot_allocates_a_small_part_of_its_own_size()
    {
        var cube = Cramped();
        Conditioner conditioner = new(Layout.Recipe, KernelWidths.Widest);
        List<long> bytes = Line.Shots.ConvertAll(shot =>
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            using (ConditionedShot conditioned = new(shot, Layout, conditioner))
                cube.Add(conditioned);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        });

        // What is left is the spectra of the supergathers that it finishes. The least counts, since other tests borrow from the same pool.
        long shotBytes = sizeof(float) * Line.Line.Channels * Line.Line.SampleCount;
        Assert.InRange(bytes[^4..].Min(), 0, shotBytes / 2);
    }

    [Fact]
    public void The_scalar_twin_makes_the_same_cube() => AssertSame(Cube(Line.Shots[..3]), Cube(Line.Shots[..3], KernelWidth.Scalar));

    private static SemblanceCube Cramped() => new(Layout, null) { Sums = new(Layout, null, KernelWidths.Widest, memoryBytes: 1) };

    private static SemblanceCube Cube(IReadOnlyList<CheckedShot> shots, KernelWidth? width = null)
    {
        SemblanceCube cube = new(Layout, null) { Sums = new(Layout, null, width ?? KernelWidths.Widest) };
        Conditioner conditioner = new(Layout.Recipe, width ?? KernelWidths.Widest);
        foreach (CheckedShot shot in shots)
            cube.Add(new(shot, Layout, conditioner));
        Rebuild(cube, shots);
        cube.Measure();
        return cube;
    }

    private static ConditionedShot Condition(CheckedShot shot, Func<int, bool>? wanted = null) =>
        new(shot, Layout, new Conditioner(Layout.Recipe, KernelWidths.Widest), wanted);

    private static void MarkStale(SemblanceCube cube, CheckedShot shot) => Layout.Bin(shot).ForEach(trace => cube.MarkStale(trace.Gather));

    private static void Rebuild(SemblanceCube cube, IReadOnlyList<CheckedShot> shots)
    {
        while (!cube.Backlog.IsEmpty)
        {
            cube.BeginPass(_ => []);
            foreach (CheckedShot shot in shots)
                cube.Add(Condition(shot, cube.Backlog.Building.Contains));
            cube.FinishPass();
        }
    }

    private static float[] Values(GatherSpectrum gather) => [.. Enumerable.Range(0, gather.Values.Length).Select(index => gather[index])];

    private static void AssertSame(SemblanceCube expected, SemblanceCube actual)
    {
        Assert.Equal(expected.Spectra.Keys, actual.Spectra.Keys);
        Assert.True(expected.Spectra.Values.Max(gather => Values(gather).Max()) > 0.1);
        foreach ((int number, GatherSpectrum gather) in expected.Spectra)
        {
            Assert.Equal(gather.Census.Fold, actual.Spectra[number].Census.Fold);
            Assert.InRange(Values(gather).Zip(Values(actual.Spectra[number]), (a, b) => Math.Abs(a - b)).Max(), 0, 1e-3);
        }
    }
}
