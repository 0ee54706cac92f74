using System.Device.Gpio;
using Field.Display.Panel;

namespace Field.Display.Tests.Panel;

public sealed class GpioChipsTests
{
    private static readonly GpioChipInfo[] Two = [new(0, "gpiochip0", "power", 8), new(1, "gpiochip1", "header", 32)];

    [Fact]
    public void A_chip_that_cannot_be_opened_is_named_before_the_library_meets_it()
    {
        // Even root cannot open a folder to write.
        string closed = Path.GetTempPath();
        Assert.StartsWith($"{closed} cannot be opened", Assert.Throws<IOException>(() => GpioChips.CheckAccess([closed])).Message);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(4)]
    public void The_header_of_a_pi_5_is_found_whatever_its_number(int number) => Assert.Equal(number,
        GpioChips.Choose([new(10, "gpiochip10", "gpio-brcmstb@107d508500", 32), new(number, $"gpiochip{number}", "pinctrl-rp1", 54)],
            null).Id);

    [Theory]
    [InlineData("header")]
    [InlineData("gpiochip1")]
    [InlineData("/dev/gpiochip1")]
    [InlineData("1")]
    public void A_chip_is_chosen_by_label_name_or_number(string wanted) => Assert.Equal(1, GpioChips.Choose(Two, wanted).Id);

    [Theory]
    [InlineData(null)]
    [InlineData("heder")]
    public void Among_unknown_chips_none_is_guessed_and_all_are_listed(string? wanted) =>
        Assert.Contains("\"power\" (gpiochip0), \"header\" (gpiochip1)",
            Assert.Throws<IOException>(() => GpioChips.Choose(Two, wanted)).Message);
}
