using System.Runtime.Intrinsics;
using Field.Acquisition.Formats;
using Field.Realtime.Conditioning;
using Field.Realtime.Imaging;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Refinement.Depth;
using Field.Realtime.Refraction;
using Field.Realtime.Semblance;
using Field.Realtime.Tests.Refinement.Depth;

namespace Field.Benchmarks;

/// <summary>The work of each kernel benchmark: a trace of 3,000 samples as recorded, or of 1,024 once conditioned.</summary>
internal static class KernelCases
{
    private const int Recorded = 3000;

    public static Dictionary<string, Func<Action<KernelWidth>>> All { get; } = new()
    {
        ["Semblance of 8"] = () =>
        {
            var batch = new TraceBatch(new SquaredTimeGrid(Time), PhasedPlanes.Quarters);
            for (int trace = 0; trace < 8; trace++)
                batch.Add(Noise(Time.Count), 3000.0 * (trace + 0.5) / 8);
            var sums = new AlignedFloats(MoveoutSum.Rows * batch.Grid.Cells * ScanBenchmark.Slownesses.Length);
            return width => MoveoutSum.Add(batch, ScanBenchmark.Slownesses.AsSpan(), sums, width);
        },
        ["Measure"] = () =>
        {
            var grid = new SquaredTimeGrid(Time);
            var windows = new TimeWindows(grid, GatherScanner.OutputTime(Time), 11 * Time.Step);
            float[] spectrum = new float[ScanBenchmark.Slownesses.Length * windows.Centres.Count];
            var scans = ForEachWidth(width => new VelocityScan(grid, ScanBenchmark.Slownesses) { Width = width });
            return width => scans[(int)width].Measure(windows, CoherenceMeasure.Semblance, spectrum);
        },
        ["Plane waves"] = () =>
        {
            const int Reach = 8;
            float[] near = Noise(Time.Count), far = [.. near.Reverse()], products = new float[PlaneWaves.Sums * Time.Count];
            return width =>
            {
                // It has one vector form, of the runtime's own width.
                PairSums sums = default;
                if (width != KernelWidth.Scalar)
                    PlaneWaves.AddProducts(near, far, 1, products);
                for (int centre = 0; centre < Time.Count && width == KernelWidth.Scalar; centre += Reach)
                    PlaneWaves.Quartic(near, far, centre, Reach, 1, sums);
            };
        },
        ["First arrivals of 16"] = () =>
        {
            const int Columns = 96;
            SectionGrid grid = SectionGrid.For(12.5, 1500);
            RayGraph graph = new(grid, new double[Columns]);
            graph.Weigh([.. Enumerable.Range(0, Columns * grid.Rows).Select(cell => (float)(1 / (1800 + grid.Depths[cell % grid.Rows])))]);
            Node[] sources = [.. Enumerable.Range(0, 16).Select(source => new Node(2 * source, 0))];
            var fronts = ForEachWidth(width => new Wavefronts(graph, width));
            return width =>
            {
                for (int first = 0; first < sources.Length; first += (int)width)
                    fronts[(int)width].Spread(sources.AsSpan(first, (int)width), sources[first + (int)width - 1].Column + 60, onward: true);
            };
        },
        ["Decimation"] = () =>
        {
            float[] trace = Noise(Recorded), output = new float[Recorded / 2];
            var resamplers = ForEachWidth(width => new Resampler(0.002, 0.004, width));
            return width => resamplers[(int)width].Apply(trace, 0.3, output);
        },
        ["Band-pass"] = () =>
        {
            float[] trace = Noise(Time.Count + 80), taps = Noise(81), output = new float[Time.Count];
            return width => Convolution.Apply(trace, taps, output, width);
        },
        ["Gain"] = () =>
        {
            float[] trace = Noise(Time.Count), copy = new float[Time.Count];
            var gains = ForEachWidth(width => new AutomaticGain(Time.Count, 100, width));
            return width =>
            {
                trace.CopyTo(copy, 0);
                gains[(int)width].Apply(copy);
            };
        },
        ["Conditioning of 8, plain"] = () => Conditioning(new()),
        ["Conditioning of 8, with weights"] = () => Conditioning(new() { ConeSpeed = 500, WeighsBursts = true }),
        ["Conditioning of 8, with weights and fan"] = () =>
            Conditioning(new() { ConeSpeed = 500, WeighsBursts = true, Spacing = 25, FanSpeed = 1800 }),
        ["NMO"] = () =>
        {
            float[] trace = Noise(Time.Count), slowness = [.. trace.Select((_, i) => 1f / (1800 + (2 * i)))], flat = new float[Time.Count];
            var moveouts = ForEachWidth(width => new NormalMoveout(Time) { Width = width });
            return width =>
            {
                moveouts[(int)width].Set(slowness, 1000);
                moveouts[(int)width].Adjoint(trace, flat);
            };
        },
        ["Running mean"] = () =>
        {
            float[] trace = Noise(Time.Count), mean = new float[Time.Count];
            ushort[] live = new ushort[Time.Count];
            return width =>
            {
                Array.Clear(live);
                RunningMean.Blend(trace, mean, live, width);
            };
        },
        ["Statistics"] = () =>
        {
            float[] trace = Noise(Recorded);
            return width => TraceStatistics.Moments(trace, TraceStatistics.Peak(trace, width), width);
        },
        ["Spike search"] = () =>
        {
            float[] trace = Noise(Recorded);
            return width => TraceSearch.NextStandingOut(trace, 0, 0.01f, 100, 1, 4, width);
        },
        ["Four bands"] = () =>
        {
            float[] trace = Noise(Recorded), energies = new float[Recorded];
            Vector128<float> periods = Vector128.Create(40f, 20, 10, 5);
            return width =>
            {
                FourBands bands = new FourBands(periods).RestingOn(trace[0]);
                for (int n = 0; width != KernelWidth.Scalar && n < trace.Length; n++)
                    energies[n] = bands.Energy(trace[n]).ToScalar();
                for (int lane = 0; width == KernelWidth.Scalar && lane < 4; lane++)
                    FourBands.PlainEnergies(trace, periods[lane], energies);
            };
        },
        ["Migration"] = () =>
        {
            const double Along = 600;
            var search = new DepthSearch(RampEarth.Input(RampEarth.Primaries), CancellationToken.None);
            ImagePlan plan = search.Focus(1).Plan;
            var tables = new TimeTables(search.Model, new Axis(Along, 100, 1), plan.Times, plan.Reach);
            PlaceTable table = tables.NewTable();
            tables.Trace(CancellationToken.None);
            tables.Fill(0, table);
            float[] rows = new float[plan.Times.Count];
            return width =>
            {
                if (width != KernelWidth.Scalar)
                    KirchhoffSum.Migrate(plan, 0, Along, table, rows, width);
                for (int row = plan.Live[0].First; width == KernelWidth.Scalar && row < plan.Live[0].End; row++)
                    rows[row] = (float)KirchhoffSum.PlainRow(plan, 0, Along, table, row);
            };
        },
        ["Time migration"] = () =>
        {
            float[] integral = Noise(2 * Time.Count), rows = new float[Time.Count];
            float[] times = [.. rows.Select((_, i) => 2f * i)], slownesses = [.. rows.Select((_, i) => 1000f / (1800 + (2 * i)))];
            DiffractionSum.Integrate(integral);
            return width => DiffractionSum.Add(integral, new(300, 12.5f, 0, 0, 1), times, slownesses, rows, width);
        },
        ["IBM floats"] = () => Decoding(SampleFormat.Ibm),
        ["24-bit integers"] = () => Decoding(SampleFormat.Int24),
        ["Byte swap"] = () => Decoding(SampleFormat.Float32),
    };

    private static Axis Time => ScanBenchmark.Time;

    /// <summary>From the recorded traces to those that the cube takes. Deconvolution is part of the band's filter.</summary>
    private static Action<KernelWidth> Conditioning(Cleaning cleaning)
    {
        Cores.WorkAlone();
        Recipe recipe = new()
        {
            Time = Time,
            LowCut = 15,
            HighCut = 60,
            Period = 0.04,
            LogSlowness = default,
            MaxOffset = 3000,
            BinsPerGather = 8,
            SurfaceVelocity = 1800,
            ReplacementVelocity = 2000,
            Cleaning = cleaning,
        };
        RawTrace[] shot = [.. Enumerable.Range(20, 8)
            .Select(i => new RawTrace(Noise(Recorded), 0.002, 0, double.NaN, 25 * i) { Receiver = new(25 * i, 0), Shift = 0.0003 })];
        Memory<float>[] outputs = [.. shot.Select(_ => new float[Time.Count].AsMemory())];
        var conditioners = ForEachWidth(width => new Conditioner(recipe, width));
        return width => conditioners[(int)width].Apply(shot, outputs);
    }

    private static float[] Noise(int length)
    {
        var random = new Random(length);
        return [.. Enumerable.Range(0, length).Select(_ => random.NextSingle() - 0.5f)];
    }

    private static T[] ForEachWidth<T>(Func<KernelWidth, T> make)
    {
        var all = new T[1 + (int)KernelWidth.Bits512];
        foreach (KernelWidth width in Enum.GetValues<KernelWidth>())
            all[(int)width] = make(width);
        return all;
    }

    // The runtime chooses the decoders' width, so their two vector rows are one code. DOTNET_EnableAVX2=0 holds it to 128 bits.
    private static Action<KernelWidth> Decoding(SampleFormat format)
    {
        float[] samples = Noise(Recorded);
        byte[] bytes = new byte[4 * Recorded];
        for (int i = 0; i < Recorded; i++)
            new FieldWriter(bytes).I32(1 + (4 * i), SampleCodec.ToIbm(samples[i]));
        return width =>
        {
            if (width != KernelWidth.Scalar)
                SampleCodec.Decode(format, ByteOrder.Big, bytes, samples);
            for (int i = 0; width == KernelWidth.Scalar && i < samples.Length; i++)
                samples[i] = SampleCodec.DecodeOne(format, new Fields(bytes), i);
        };
    }
}
