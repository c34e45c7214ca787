"""The tests of the page once more, in Firefox."""
import support
from firefox import PROGRAM, Firefox
from samples import BrowserCase

MODULES = ['test_page', 'test_comparing_page', 'test_images.Page', 'test_study.Page']
MODULES += ['test_real_page', 'test_real_molecules'] * support.DATA.is_dir()


def load_tests(loader, tests, pattern):
    BrowserCase.browser = Firefox
    return loader.loadTestsFromNames(MODULES)


if __name__ == '__main__':
    support.main(programs=[PROGRAM])
