using Field.Acquisition.Geometry;
using Field.Display.Panel;
using Field.Display.Web;
using Field.Realtime.Coverage;
using Field.Realtime.Imaging;

namespace Field.Appliance.Settings;

/// <summary>The settings file. Each property is one of its sections.</summary>
internal sealed record ApplianceSettings
{
    public GeometrySettings Geometry { get; init; } = new();

    public CoverageSettings Coverage { get; init; } = new();

    public ImagingSettings Velocity { get; init; } = new();

    public DisplaySettings Display { get; init; } = new();

    public LampSettings Lamps { get; init; } = new();
}
