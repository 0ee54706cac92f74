using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Acquisition.Geometry;

namespace Field.Simulation.Tests;

public sealed class SimulatedCrewTests : IDisposable
{
    private static readonly SimulatedLine Small =
        SimulatedLine.Land with { ShotCount = 4, Channels = 12, SampleCount = 100, AzimuthDegrees = 203 };
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [InlineData("Segy", false)]
    [InlineData("Segy", true)]
    [InlineData("Segd", false)]
    [InlineData("Segd", true)]
    [InlineData("Seg2", true)]
    [InlineData("Su", false)]
    public async Task Its_files_and_its_plan_give_the_line_back(string format, bool inFeet)
    {
        SimulatedLine line = (Small with { Unit = inFeet ? SurveyUnit.Feet : SurveyUnit.Metres, IsReversed = inFeet })
            .Skipping(1, 1).WithFault("sensor@1000");
        var crew = new SimulatedCrew(line, Enum.Parse<RecordFormat>(format));
        List<string> files = [];
        crew.WritePlan(Path.Combine(folder.FullName, "plan"));
        await crew.ShootAsync(folder.FullName, TimeSpan.Zero, CancellationToken.None, files.Add);
        SurveyPlan plan = SurveyPlan.Parse(PlanFile.ReadAll([Path.Combine(folder.FullName, "plan")]), new GeometrySettings());
        Assert.Equal((4, 3), (plan.Shots.Length, files.Count));
        foreach (var (file, fired) in files.Zip(line.Shots()))
        {
            ShotRecord read = await ShotReader.ReadFileAsync(file, new ReaderSettings()).SingleAsync();
            AssertSamePlaces(fired.Header, plan.Place(read.Header).Header);
            Assert.Equal(fired.Header.Traces.Select(trace => trace.SensorFaults), read.Header.Traces.Select(trace => trace.SensorFaults));
            Assert.Equal(fired.Samples[5].ToArray(), read.Samples[5].ToArray(), (one, other) => Math.Abs(one - other) < 1e-4);
        }
    }

    [Fact]
    public void The_plan_places_a_patch_that_has_no_coordinates()
    {
        SimulatedLine line = SimulatedLine.Patch with { ShotCount = 8, Channels = 6, HasCoordinates = false, SourceDepth = 12 };
        new SimulatedCrew(line).WritePlan(folder.FullName);
        ShotHeader placed = SurveyPlan.Parse(PlanFile.ReadAll([folder.FullName]), new GeometrySettings()).Place(line.Header(6)).Header;
        Assert.Null(line.Header(6).Source.Position);
        AssertSamePlaces((line with { HasCoordinates = true }).Header(6), placed);
        Assert.Equal((12, 0.007f), (placed.Source.Depth, placed.Source.UpholeTime));
    }

    [Fact]
    public void Every_fault_has_a_place_on_every_scale() =>
        Assert.All([SimulatedLine.Land, SimulatedLine.Marine, SimulatedLine.Hammer], preset =>
    {
        SimulatedLine line = LineRecipe.FaultNames.Aggregate(preset, (so, fault) => so.WithFault(fault));
        Assert.Equal(11, line.ReceiverFaults.DistinctBy(fault => fault.Station ?? fault.Channel).Count());
        Assert.Equal([12, 24, 36, 48], line.ShotFaults.Select(fault => fault.Shot));
    });

    private static void AssertSamePlaces(ShotHeader expected, ShotHeader actual)
    {
        Assert.Equal(expected.Ffid, actual.Ffid);
        Assert.InRange(expected.Source.Position!.Value.DistanceTo(actual.Source.Position!.Value), 0, 0.08);
        Assert.Equal(expected.Traces, actual.Traces, (one, other) =>
            one.Receiver.Position!.Value.DistanceTo(other.Receiver.Position!.Value) < 0.08);
    }
}
