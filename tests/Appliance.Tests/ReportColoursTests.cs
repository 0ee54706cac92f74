using Field.Display;
using Field.Office.Report;
using Field.Plots;

namespace Field.Appliance.Tests;

public sealed class ReportColoursTests
{
    [Fact]
    public void The_report_has_the_colour_maps_of_the_page()
    {
        using var script = new StreamReader(typeof(IAppliance).Assembly.GetManifestResourceStream("page/plot/colours.js")!);
        string byDay = script.ReadToEnd().Split("NIGHT_RAMPS")[0];
        Assert.All(Enum.GetValues<ColourMap>(), map =>
            Assert.Contains($"{map.ToString().ToLowerInvariant()}: \"{Picture.Ramp(map)}\"", byDay));
    }
}
