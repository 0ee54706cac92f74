using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Semblance;

namespace Field.Realtime.Velocity;

/// <summary>
/// Keeps the model up to date with the cube. Each update searches again, from where the last one ended, on the nodes that the changed
/// supergathers' rays cross, so its cost does not depend on the length of the line.
/// </summary>
internal sealed class LiveModel
{
    /// <summary>The nodes to each side that make a node's background: four of the longest offsets in all.</summary>
    private const int BackgroundReach = 30;

    /// <summary>Longer stretches are solved in overlapping parts, which bounds the memory of a search.</summary>
    private const int MostNodes = 96;

    /// <summary>
    /// Nodes in the longest offset: enough to draw a lens that is a fraction of the spread wide. The cost of a search grows with it.
    /// </summary>
    private const int NodesPerOffset = 15;

    /// <summary>A node's confidence is averaged over this share of the longest offset to each side, where a body's swings lie.</summary>
    private const double ConfidenceReach = 0.2;

    /// <summary>Any two traces fit some hyperbola.</summary>
    public const int LeastFold = 3;

    // Like the cube, the prior starts loose and tightens, or it would hold down a lens before the search had found it.
    // The schedules were set by trial on modelled lines.
    private static readonly SearchPass[] QuickPasses = [new(0.03, 0.003, 8), new(0.01, 0.00075, 8) { KeepsOperator = true }];
    private static readonly SearchPass[] ThoroughPasses =
    [
        new(0.04, 0.004, 12), new(0.02, 0.0015, 12) { KeepsOperator = true }, new(0.005, 0.0005, 12),
        new(0.005, 0.0005, 12) { KeepsOperator = true }, new(0.005, 0.0005, 12) { KeepsOperator = true },
    ];

    private readonly SemblanceCube cube;
    private readonly ImagingSettings settings;
    private readonly StretchSolver solver;
    private readonly PagedTable<GatherAnalysis> analyses;
    private readonly PagedTable<ModelColumn> columns;
    private readonly PagedTable<NodeContrast> contrasts;
    private readonly SortedList<int, GatherNote> notes = [];
    private NumberSet analysed = [];

    public LiveModel(SemblanceCube cube, SlownessField field, ImagingSettings settings, PagedRecords records)
    {
        (analyses, columns, contrasts) = (records.Analyses(), records.Columns(), records.Contrasts(field));
        (this.cube, Field, this.settings) = (cube, field, settings);
        solver = new StretchSolver(
            Recipe, field, node => Water(cube.Spectra.GetValueOrDefault(cube.Layout.GatherAt(node * field.Spacing)), settings));
    }

    public SlownessField Field { get; }

    public IReadOnlyDictionary<int, GatherAnalysis> Analyses => analyses;

    /// <summary>One for each analysis, by its supergather's number.</summary>
    public SortedList<int, GatherNote> Notes => notes;

    /// <summary>The office's velocities, where the settings give any.</summary>
    public Expectation? Expected => Expectation.Of(settings, cube.Layout.Frame);

    /// <summary>A column has come out that is not finite.</summary>
    public bool HasDiverged { get; private set; }

    public IReadOnlyDictionary<int, NodeContrast> Contrasts => contrasts;

    /// <summary>
    /// The nodes where a body may lie. The search for bodies takes out those that it finds calm, until they change again.
    /// </summary>
    public NumberSet Suspects { get; } = [];

    public VelocityModel Model => new(ColumnBuilder.TimeAxis(Recipe), columns.Freeze(column => column, cube.Layout.ColumnOf));

    public long GathersTraced => solver.GathersTraced;

    private Recipe Recipe => cube.Layout.Recipe;

    private int Reach => solver.Tracer.Reach + 1;

    public static double SpacingFor(GatherLayout layout) => Math.Max(layout.Width, layout.Recipe.MaxOffset / NodesPerOffset);

    public static (double Depth, double LogSlowness) Water(GatherSpectrum? gather, ImagingSettings settings) =>
        (gather is { WaterDepth: > 0 } ? gather.WaterDepth : settings.WaterDepthM ?? 0, -Math.Log(settings.WaterMps));

    /// <summary>Parts supergathers' numbers, ascending, into those that are solved together.</summary>
    public IEnumerable<int[]> Stretches(int[] changed)
    {
        for (int first = 0, next = 1; first < changed.Length; next++)
        {
            if (next < changed.Length && NodeOf(changed[next]) - NodeOf(changed[next - 1]) <= 4 * Reach
                && NodeOf(changed[next]) - NodeOf(changed[first]) < MostNodes)
                continue;
            yield return changed[first..next];
            first = next;
        }
    }

    /// <summary>If cancelled, it leaves the stretch as it was, so the field still agrees with what was worked out from it.</summary>
    /// <param name="stretch">One of the <see cref="Stretches"/>.</param>
    /// <param name="thorough">Take in more of the line around it, and search for longer.</param>
    public void Update(int[] stretch, bool thorough, Func<int, float[]?> dips, CancellationToken cancel)
    {
        solver.Dips = dips;
        (int from, int to) = (NodeOf(stretch[0]), NodeOf(stretch[^1]));
        Field.Cover(from - Reach, to + Reach);
        int margin = thorough ? 2 * Reach : Reach / 2;
        int first = from - margin - Field.First < 2 * Reach ? Field.First : from - margin;
        int last = Field.Last - to - margin < 2 * Reach ? Field.Last : to + margin;
        List<GatherSpectrum> gathers = GathersOver(first - Reach, last + Reach);
        double[][] before = [.. Enumerable.Range(first, last - first + 1).Select(node => Field[node].ToArray())];
        try
        {
            solver.Solve(gathers, first, last, thorough ? ThoroughPasses : QuickPasses, cancel);
        }
        catch (OperationCanceledException)
        {
            for (int node = first; node <= last; node++)
                before[node - first].CopyTo(Field[node], 0);
            throw;
        }
        Describe(first, last);
    }

    /// <summary>Works out all that follows from the field on a stretch of nodes.</summary>
    public void Describe(int first, int last)
    {
        Expectation? expected = Expected;
        int[] numbers = [.. NumbersOver(first - Reach, last + Reach)];
        GatherSpectrum[] gathers = [.. numbers.Select(cube.Spectra.GetValueOrDefault).OfType<GatherSpectrum>()];
        foreach (GatherAnalysis analysis in solver.Analyse(gathers, gather => Water(gather, settings)))
        {
            Note(analyses[analysis.Number] = analysis, expected);
            analysed.Add(analysis.Number);
        }
        foreach (int number in numbers.Where(number => !cube.Spectra.ContainsKey(number) && analyses.Remove(number)))
        {
            columns.Remove(number);
            notes.Remove(number);
        }

        (first, last) = (Math.Max(first - Reach - BackgroundReach, Field.First), Math.Min(last + Reach + BackgroundReach, Field.Last));
        float[][] confidence = [.. Enumerable.Range(first, last - first + 1).Select(ConfidenceAt)];
        int[] trusted = [.. Enumerable.Range(first - BackgroundReach, last - first + 1 + (2 * BackgroundReach)).Where(IsTrusted)];
        for (int node = first; node <= last; node++)
        {
            Suspects.Add(node);

            // A window that is even about the node keeps a fault out of the anomaly, so it shrinks toward the ends of the line.
            int toEnd = trusted.Length == 0 ? 0 : Math.Min(node - trusted[0], trusted[^1] - node);
            int reach = Math.Clamp(toEnd, BackgroundReach / 2, BackgroundReach);
            contrasts[node] = NodeContrast.Of(
                Field, node, Array.FindAll(trusted, near => Math.Abs(near - node) <= reach), confidence[node - first]);
        }

        foreach (int number in NumbersOver(first, last).Where(analyses.ContainsKey))
        {
            double along = cube.Layout.ColumnOf(number);
            int node = Field.NodeAt(along);
            if (contrasts.TryGetValue(node, out NodeContrast? before) && contrasts.TryGetValue(node + 1, out NodeContrast? after))
            {
                float share = (float)((along / Field.Spacing) - node);
                float[] background = [.. before.Background.Zip(after.Background, (a, b) => float.Lerp(a, b, share))];
                columns[number] = ColumnBuilder.Build(along, analyses[number], Field, background, Recipe);
                HasDiverged |= !columns[number].IsFinite;
            }
        }

        bool IsTrusted(int node)
        {
            float[]? layers = node >= first && node <= last ? confidence[node - first] : contrasts.GetValueOrDefault(node)?.Confidence;
            return layers?.Max() >= GatherAnalysis.LowConfidence;
        }
    }

    /// <summary>The supergathers that have been analysed anew since this was last called.</summary>
    public NumberSet TakeAnalysed()
    {
        (NumberSet taken, analysed) = (analysed, []);
        return taken;
    }

    /// <summary>Writes all but the field.</summary>
    public void Save(BinaryWriter writer)
    {
        analyses.Save(writer);
        columns.Save(writer);
        contrasts.Save(writer);
        Suspects.Save(writer);
        analysed.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        analyses.Load(reader);
        columns.Load(reader);
        contrasts.Load(reader);
        Suspects.Load(reader);
        analysed.Load(reader);
        Expectation? expected = Expected;
        foreach (GatherAnalysis gather in analyses.Values)
            Note(gather, expected);
    }

    private void Note(GatherAnalysis gather, Expectation? expected) => notes[gather.Number] =
        GatherNote.Of(gather) with { Departure = expected is null ? default : Departure.Of(gather, Field, expected, Recipe.Rows) };

    private float[] ConfidenceAt(int node)
    {
        float[] confidence = new float[Field.Layers.Count];
        int here = cube.Layout.GatherAt(node * Field.Spacing);
        int side = Math.Max(1, (int)(ConfidenceReach * Recipe.MaxOffset / cube.Layout.Width));
        GatherAnalysis?[] near = [.. Enumerable.Range(here - side, (2 * side) + 1).Select(analyses.GetValueOrDefault)];
        double top = 0;
        for (int layer = 0; layer < confidence.Length; layer++)
        {
            double span = 2 * Field.Layers.Thickness[layer] * Math.Exp(Field[node][layer]), before = 0, after = 0;
            int row = Recipe.Rows.Nearest(top + (span / 2));
            for (int step = 1; step <= side && top + (span / 2) <= Recipe.Time.Last; step++)
            {
                before += near[side - step]?.Confidence(row) ?? 0;
                after += near[side + step]?.Confidence(row) ?? 0;
            }
            confidence[layer] = (float)(Math.Min(before, after) / side);
            top += span;
        }
        return confidence;
    }

    private int NodeOf(int gather) => Field.NodeAt(cube.Layout.CentreOf(gather));

    private IEnumerable<int> NumbersOver(int firstNode, int lastNode)
    {
        int first = cube.Layout.GatherAt(firstNode * Field.Spacing);
        return Enumerable.Range(first, cube.Layout.GatherAt((lastNode + 1) * Field.Spacing) - first + 1);
    }

    private List<GatherSpectrum> GathersOver(int firstNode, int lastNode) =>
        [.. NumbersOver(firstNode, lastNode).Select(cube.Spectra.GetValueOrDefault).OfType<GatherSpectrum>()
            .Where(gather => gather.Census.Fold >= LeastFold)];
}
