using Field.Acquisition.Formats;
using Field.Acquisition.Geometry;
using Field.Acquisition.Intake;
using Field.Appliance.Link;
using Field.Display.Panel;
using Field.Display.Web;
using Field.Office.Delivery;
using Field.Office.Functions;
using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Coverage;
using Field.Realtime.Quality;
using Field.Realtime.Sources;

namespace Field.Appliance.Settings;

/// <summary>The settings file. Each property is one of its sections.</summary>
internal sealed record ApplianceSettings
{
    public ServiceSettings Service { get; init; } = new();

    public ReaderSettings Reader { get; init; } = new();

    public IntakeSettings Intake { get; init; } = new();

    public GeometrySettings Geometry { get; init; } = new();

    public VibroseisSettings Vibroseis { get; init; } = new();

    public RepeatSettings Repeats { get; init; } = new();

    public CoverageSettings Coverage { get; init; } = new();

    public QualitySettings Quality { get; init; } = new();

    public AlertSettings Alerts { get; init; } = new();

    public ImagingSettings Velocity { get; init; } = new();

    public OfficeSettings Office { get; init; } = new();

    public ExportSettings Export { get; init; } = new();

    public LinkSettings Link { get; init; } = new();

    public DisplaySettings Display { get; init; } = new();

    public LampSettings Lamps { get; init; } = new();
}
