using Field.Appliance.Hardware;

namespace Field.Appliance.Tests.Pipeline;

public sealed class BoardReadingsTests
{
    [Theory]
    [InlineData(61.35, "48000\n", "61350\n", "-274000\n", "")]
    [InlineData(-12.0, "-12000\n")]
    [InlineData(null)]
    public void The_temperature_is_that_of_the_hottest_zone_with_a_sensor(double? celsius, params string[] readings)
    {
        DirectoryInfo zones = Directory.CreateTempSubdirectory("fieldqc-thermal-");
        zones.CreateSubdirectory("thermal_zone9");
        foreach ((int zone, string reading) in readings.Index())
            File.WriteAllText(Path.Combine(zones.CreateSubdirectory($"thermal_zone{zone}").FullName, "temp"), reading);
        Assert.Equal(celsius, BoardReadings.Celsius(zones.FullName));
        zones.Delete(recursive: true);
        Assert.Null(BoardReadings.Celsius(zones.FullName));
    }
}
