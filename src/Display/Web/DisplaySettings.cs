namespace Field.Display.Web;

/// <summary>The <c>[display]</c> section.</summary>
internal sealed record DisplaySettings
{
    /// <summary>HOST:PORT. Port 0 takes any free one.</summary>
    public string Listen { get; init; } = "127.0.0.1:8080";

    /// <summary>What actions need. Null means none on a loopback address, and one made up at each start on any other.</summary>
    public string? Token { get; init; }

    /// <summary>Names that browsers may use for the box, besides its addresses, its host name and localhost.</summary>
    public string[] AllowedHosts { get; init; } = [];
}
