using System.CommandLine;
using System.Globalization;
using System.Numerics;
using Field.Acquisition;
using Field.Simulation;
using Field.Simulation.Recorders;

namespace Field.Appliance.Commands;

internal static class SimulateCommand
{
    private const long MostSamplesAShot = 250_000_000;

    private static readonly Dictionary<string, SimulatedLine> Presets = new()
    {
        ["land"] = SimulatedLine.Land,
        ["marine"] = SimulatedLine.Marine,
        ["hammer"] = SimulatedLine.Hammer,
        ["deep"] = SimulatedLine.Deep,
        ["3d"] = SimulatedLine.Patch,
        ["demo"] = SimulatedCrew.DemoLine,
    };

    private static readonly Dictionary<string, SpreadKind> Spreads = new()
    {
        ["split"] = SpreadKind.Split,
        ["end-on"] = SpreadKind.EndOn,
        ["fixed"] = SpreadKind.Fixed,
    };

    public static Command Create()
    {
        Option<string> output =
            new("--out") { Description = "The folder for shots/, plan/ and truth-velocity.csv.", HelpName = "DIR", Required = true };
        Option<string> preset = Choice("--preset", "The kind of line.", [.. Presets.Keys]);
        Option<string> format = Choice("--format", "The records' format.", "segy", "segd", "seg2", "su");
        Option<double?> every = Number("--every", "SECONDS", "Write a shot every so often, as a crew would.", 0.0, 3600);
        Option<int?> nodes = Nodes();
        Option<double?> drift = Number("--drift", "STATION", "With --nodes, the clock of the node at this station drifts.", 0.0, 1e6);
        Command command = new("simulate", "Write a synthetic line whose velocities and faults are known.")
        {
            output, preset, format, every, nodes, drift,
        };

        // In the order in which they apply: size first, since lenses and faults are placed by it.
        List<Func<ParseResult, SimulatedLine, SimulatedLine>> changes = [];
        void Add<T>(Option<T> option, Func<SimulatedLine, T, SimulatedLine> change)
        {
            command.Add(option);
            changes.Add((parse, line) => parse.GetResult(option) is { Implicit: false } ? change(line, parse.GetValue(option)!) : line);
        }
        Add(new Option<int>("--seed") { Description = "Other reflectors and noise.", HelpName = "N" }, (line, seed) =>
            line with { Seed = seed });
        Add(Number("--shots", "N", "Shots planned.", 1, 99_000), (line, count) => line with { ShotCount = count!.Value });
        Add(Number("--channels", "N", "Channels on each receiver line.", 2, 16_000), (line, count) =>
            line with { Channels = count!.Value });
        Add(Number("--swaths", "N", "On a patch, the swaths that share the shots.", 1, 1000), (line, count) => line.ReceiverLines > 1
            ? line with { Swaths = count!.Value }
            : throw new UsageException("--swaths needs the 3d preset."));
        Add(Fleets(), (line, count) => OnLand(line, "--fleets") with { Fleets = count!.Value });
        Add(Number("--samples", "N", "Samples a trace.", 50, 32_000), (line, count) => line with { SampleCount = count!.Value });
        Add(new Option<string>("--spread") { Description = "The spread of a land line." }.AcceptOnlyFromAmong([.. Spreads.Keys]),
            (line, name) => OnLand(line, "--spread") with { Spread = Spreads[name] });
        Add(Vibroseis(), (line, name) => OnLand(line, "--vibroseis").Vibrated(name == "correlated"));
        Add(Number("--azimuth", "DEGREES", "The line's direction from north.", -360.0, 360), (line, angle) =>
            line with { AzimuthDegrees = angle!.Value });
        Add(Switch("--reverse", "Shoot from the far end."), (line, isSet) => line with { IsReversed = isSet });
        Add(Switch("--crooked", "Let the line bend."), (line, isSet) => line with { BendWidth = isSet ? line.BendLength / 30 : 0 });
        Add(Switch("--feet", "Give lengths in feet."), (line, isSet) => line with { Unit = isSet ? SurveyUnit.Feet : SurveyUnit.Metres });
        Add(Number("--noise", "LEVEL", "Noise RMS over a mid-record reflection's peak.", 0.0, 1000), (line, level) =>
            line with { Noise = level!.Value });
        Add(Switch("--ground-roll", "Add ground roll."), (line, isSet) =>
            OnLand(line, "--ground-roll") with { GroundRoll = isSet ? 4 : 0 });
        Add(Switch("--dispersive-roll", "Add heavy ground roll whose speed falls steadily with frequency."), (line, isSet) =>
            OnLand(line, "--dispersive-roll") with { DispersiveRoll = isSet ? 10 : 0 });
        Add(Switch("--guided-waves", "Add P waves that are trapped in a slow top layer."), (line, isSet) =>
            OnLand(line, "--guided-waves") with { GuidedWaves = isSet ? 6 : 0 });
        Add(Number("--ringing", "SHARE", "How much of the source's pulse comes again every half period.", 0.0, 0.95), (line, share) =>
            line with { Ringing = share!.Value });
        Add(Switch("--multiples", "Add water-layer multiples."), (line, isSet) => line.Earth.HasWater
            ? line.Over(earth => earth with { Multiples = isSet ? 2 : 0 })
            : throw new UsageException("--multiples needs a preset with water: marine or deep."));
        Add(Number("--lens", "PERCENT", "A shallow lens, slow if negative.", -30.0, 30), (line, percent) => line.WithLens(percent!.Value));
        Add(Number("--step", "PERCENT", "A block of other velocity under the far half.", -20.0, 20), (line, percent) =>
            line.WithStep(percent!.Value));
        Add(Number("--bed", "PERCENT", "A bed under the whole line, slow if negative.", -40.0, 40), (line, percent) =>
            line.WithBed(percent!.Value));
        Add(Number("--dip", "DEGREES", "The reflectors' dip.", -30.0, 30), (line, dip) =>
            line.Over(earth => earth with { DipDegrees = dip!.Value }));
        Add(Number("--hill", "METRES", "A hill a third of the way along.", 0.0, 500), (line, height) =>
            OnLand(line, "--hill").Over(earth => earth with { Hills = [new Hill(line.Length / 3, height!.Value, line.Reach / 4)] }));
        Add(Number("--weathering", "METRES", "The mean thickness of a slow top layer.", 0.0, 100), (line, thickness) =>
            OnLand(line, "--weathering")
                .Over(earth => earth with { Weathering = new(earth.Layers[0].Velocity / 3, thickness!.Value, 0.5, line.Reach) }));
        Add(Number("--holes", "METRES", "The depth of the shot holes, which have uphole times.", 0.0, 100), (line, depth) =>
            OnLand(line, "--holes") with { SourceDepth = depth!.Value });
        Add(Number("--mains", "HZ", "The frequency of hum.", 10.0, 400), (line, hertz) => line with { MainsHz = hertz!.Value });
        Add(new Option<string>("--skip") { Description = "Records that are planned and not fired.", HelpName = "FIRST-LAST" }, Skip);
        Add(new Option<string[]>("--fault")
        {
            Description =
                $"{string.Join(", ", LineRecipe.FaultNames)}, or all; at a station, a streamer's channel or a record. May be repeated. "
                + $"With --vibroseis also {string.Join(", ", LineRecipe.VibratorFaultNames)}.",
            HelpName = "KIND[@PLACE]",
        }, WithFaults);

        command.SetAction((parse, cancel) =>
        {
            SimulatedLine line = changes.Aggregate(Presets[parse.GetValue(preset)!], (so, change) => change(parse, so));
            RecordFormat written = Enum.Parse<RecordFormat>(parse.GetValue(format)!, ignoreCase: true);
            NodeCrew? crew = NodeCrewOf(line, written, parse.GetValue(nodes), parse.GetValue(drift));
            return RunAsync(parse, line, parse.GetValue(output)!, written, crew, TimeSpan.FromSeconds(parse.GetValue(every) ?? 0), cancel);
        });
        return command;
    }

    public static Option<string> Vibroseis() =>
        new Option<string>("--vibroseis") { Description = "Shoot with vibrators, which also write their reports." }
            .AcceptOnlyFromAmong("correlated", "uncorrelated");

    public static Option<int?> Fleets() => Number("--fleets", "N", "Fleets that take turns, each on its own part of the plan.", 1, 9);

    public static Option<int?> Nodes() => Number("--nodes", "HARVESTS", "Deliver one file a node, in so many harvests.", 1, 1000);

    /// <summary>Null where no harvests are asked for.</summary>
    /// <param name="drifting">The station of a node whose clock drifts.</param>
    public static NodeCrew? NodeCrewOf(SimulatedLine line, RecordFormat format, int? harvests, double? drifting)
    {
        const double DriftPerShot = 0.0005;
        if (harvests is not { } count)
            return drifting is null ? null : throw new UsageException("--drift needs --nodes.");
        if (format == RecordFormat.Seg2 || line.Fleet is { IsCorrelated: false })
            throw new UsageException("Nodes are written in SEG-Y, SU or SEG-D, and with vibrators only correlated.");
        return new(OnLand(line, "--nodes"), format, count) { Clocks = drifting is { } station ? [new(station, 0, DriftPerShot)] : [] };
    }

    private static async Task RunAsync(
        ParseResult parse, SimulatedLine line, string folder, RecordFormat format, NodeCrew? nodes, TimeSpan pace, CancellationToken cancel)
    {
        bool isTowed = line.Spread == SpreadKind.Streamer;
        if (isTowed && format == RecordFormat.Segd)
            throw new UsageException("The SEG-D records are placed by an SPS plan, which a streamer does not have. Choose another format.");
        if (line.Unit != SurveyUnit.Metres && format == RecordFormat.Su)
            throw new UsageException("SU cannot say that its lengths are feet. Choose another format.");
        if (line.Fleet is { IsCorrelated: false } && format is RecordFormat.Segd or RecordFormat.Seg2)
            throw new UsageException("The pilot is written only in SEG-Y and SU. Choose one of those for uncorrelated records.");
        if ((long)line.TracesPerShot * line.SampleCount > MostSamplesAShot)
            throw new UsageException($"A shot may have up to {MostSamplesAShot:N0} samples in all.");
        string shots = Path.Combine(folder, "shots"), plan = Path.Combine(folder, "plan");
        if (Array.Find([shots, plan], path => Directory.Exists(path) && Directory.EnumerateFileSystemEntries(path).Any()) is { } taken)
            throw new BadInputException(taken, "it has files in it already; name a new folder");

        var crew = new SimulatedCrew(line, format);
        Directory.CreateDirectory(shots);
        if (!isTowed)
            crew.WritePlan(plan);
        WriteTruth(line, Path.Combine(folder, "truth-velocity.csv"));
        int done = 0, all = line.Fired.Count();
        if (nodes is not null)
        {
            await nodes.ShootAsync(shots, pace, cancel, (harvest, files) => parse.Log.WriteLine($"{files} nodes: {harvest}"));
        }
        else
        {
            await crew.ShootAsync(shots, pace, cancel, path =>
            {
                if (++done % 100 == 0 || pace > TimeSpan.Zero)
                    parse.Log.WriteLine($"{done} of {all}: {path}");
            });
        }
        parse.Out.WriteLine(
            $"Wrote {all} shots of {line.TracesPerShot} channels to {shots}{(isTowed ? "" : $", and their plan to {plan}")}");
    }

    private static void WriteTruth(SimulatedLine line, string path)
    {
        const double Step = 0.02;
        const int MostPlaces = 200;
        using var writer = new StreamWriter(path) { NewLine = "\n" };
        writer.WriteLine("x,y,distance_m,time_s,depth_m,v_int_mps,v_rms_mps");
        int places = Math.Min(line.ShotCount, MostPlaces);
        foreach (double along in Enumerable.Range(0, places).Select(i => line.Length * i / Math.Max(places - 1, 1)))
        {
            Point at = line.At(along, line.BendAt(along));
            for (int i = 0; i * Step < line.SampleCount * line.SampleInterval; i++)
            {
                Truth truth = line.Earth.TruthAt(along, i * Step);
                writer.WriteLine($"{line.Unit.FromMetres(at.X):0.##},{line.Unit.FromMetres(at.Y):0.##},{along:0.##},{i * Step:0.##},"
                    + $"{truth.Depth:0.##},{truth.Interval:0.##},{truth.Rms:0.##}");
            }
        }
    }

    private static SimulatedLine OnLand(SimulatedLine line, string option) =>
        line.Earth.HasWater ? throw new UsageException($"{option} needs a preset on land.") : line;

    private static SimulatedLine Skip(SimulatedLine line, string range)
    {
        int[] ends =
            [.. range.Split('-').Select(end => int.TryParse(end, CultureInfo.InvariantCulture, out int ffid) ? ffid - line.FirstFfid : -1)];
        return ends.Length <= 2 && ends[0] >= 0 && ends[^1] >= ends[0] && ends[^1] < line.ShotCount
            ? line.Skipping(ends[0], ends[^1] - ends[0] + 1)
            : throw new UsageException(
                $"--skip takes record numbers between {line.FirstFfid} and {line.Ffid(line.ShotCount - 1)}, as FIRST-LAST.");
    }

    private static SimulatedLine WithFaults(SimulatedLine line, string[] faults)
    {
        try
        {
            return faults.SelectMany(fault => fault == "all"
                ? [.. LineRecipe.FaultNames, .. line.Fleet is null ? [] : LineRecipe.VibratorFaultNames] : (string[])[fault])
                .Aggregate(line, (so, fault) => so.WithFault(fault));
        }
        catch (FormatException wrong)
        {
            throw new UsageException(wrong.Message);
        }
    }

    private static Option<bool> Switch(string name, string description) => new(name) { Description = description };

    private static Option<string> Choice(string name, string description, params string[] choices) =>
        new Option<string>(name) { Description = description, DefaultValueFactory = _ => choices[0] }.AcceptOnlyFromAmong(choices);

    private static Option<T?> Number<T>(string name, string help, string description, T least, T most)
        where T : struct, INumber<T> =>
        new(name)
        {
            Description = description,
            HelpName = help,
            CustomParser = result =>
            {
                if (T.TryParse(result.Tokens[0].Value, NumberStyles.Float, CultureInfo.InvariantCulture, out T value) && value >= least
                    && value <= most)
                    return value;
                result.AddError($"{name} takes a number from {least} to {most}.");
                return null;
            },
        };
}
